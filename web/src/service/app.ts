// The pages behind the login.
import { historyPage } from '../history/page';
import { incidentsPage } from '../incidents/list';
import { badge, button } from '../lib/controls';
import { openMenu } from '../lib/dialog';
import { h, refresh } from '../lib/dom';
import { get, send, signedOut } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt, poll } from '../lib/tasks';
import { concentratorPage } from '../pdc/page';
import { type Route, showShell } from '../shell';
import { roleName } from '../text/names';
import { viewerPage } from '../viewer/page';
import type { Status, User } from './api';
import { bayPage } from './bay';
import { auditPage, journalPage } from './logs';
import { overviewPage } from './overview';
import { pushPage } from './push';
import { recordsPage } from './records';
import { Session } from './session';
import { settingsPage } from './settings';
import { changeOwnPassword, usersPage } from './users';

type ServicePage = (session: Session, query: URLSearchParams, signal: AbortSignal) => HTMLElement | Promise<HTMLElement>;

function routes(session: Session): Route[] {
  const route = (path: string, label: string, page: ServicePage, offered = true): Route[] =>
    offered ? [{ path, label, page: (query, signal) => page(session, query, signal) }] : [];
  return [
    ...route('overview', t('Overview'), overviewPage),
    ...route('incidents', t('Incidents'), incidentsPage),
    ...route('records', t('Records'), recordsPage),
    ...route('history', t('History'), historyPage, 'history' in session.status.parts),
    ...route('sending', t('Sending'), pushPage, 'push' in session.status.parts),
    ...route('concentrator', t('Concentrator'), concentratorPage, 'pdc' in session.status.parts),
    ...route('journal', t('Journal'), journalPage),
    ...route('audit', t('Audit'), auditPage, session.may('admin')),
    ...route('users', t('Users'), usersPage, session.may('admin')),
    ...route('settings', t('Configuration'), settingsPage, session.may('engineer')),
    { path: 'bay', title: t('Bay'), page: (query, signal) => bayPage(session, query, signal) },
    { path: 'view', page: viewerPage },
  ];
}

/** The alarm is in sight on every page. */
function stateInBrief(session: Session): HTMLElement {
  const element = h('a', { href: '#/overview', class: 'state' });
  session.watch(() => {
    const { status, outage } = session;
    const state = outage ? badge('bad', t('No connection')) : status.alarm && badge('bad', t('Alarm'));
    refresh(element, status.recording && !outage && badge('warn', t('Recording')), state, h('span', { class: 'station', title: status.station.name }, status.station.name));
  });
  return element;
}

function userButton({ name, role }: User): HTMLElement {
  const logOut = () => attempt(() => send('DELETE', 'session').then(() => location.reload()));
  const items = [{ label: t('Change password…'), run: changeOwnPassword }, { label: t('Log out'), run: logOut }];
  return button([icon('user'), name], (event) => openMenu(event.currentTarget, items), { title: roleName(role), 'aria-haspopup': 'menu' });
}

export async function startService(user: User): Promise<void> {
  const session = new Session(user, await get<Status>('status'));
  addEventListener(signedOut, () => location.reload());
  const ask = async () => session.update(await get<Status>('status', AbortSignal.timeout(5000)));
  poll(1000, new AbortController().signal, ask, (message) => session.update(session.status, message));
  showShell(routes(session), stateInBrief(session), userButton(user));
}
