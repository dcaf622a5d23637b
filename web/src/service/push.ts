// The sending of records to other places.
import { badge, button, card, iconButton, note, problem, table } from '../lib/controls';
import { notify, openMenu } from '../lib/dialog';
import { type Child, h, refresh } from '../lib/dom';
import { absent, count } from '../lib/format';
import { get, send } from '../lib/http';
import { t } from '../lib/i18n';
import { attempt, poll } from '../lib/tasks';
import { worded } from '../text/messages';
import { addressOf } from '../viewer/address';
import type { Destination, Destinations, Queue } from './api';
import type { Session } from './session';

const mostRows = 100;

const pathOf = (destination: string) => `push/${encodeURIComponent(destination)}`;
const entryPath = (destination: string, id: string) => `${pathOf(destination)}/records/${encodeURIComponent(id)}`;

/** Offers the destinations for one record. False where the user cannot send it anywhere. */
export function sendButton(session: Session, id: string): Child {
  const destinations = session.status.parts.push?.destinations ?? [];
  const queue = (name: string) => attempt(() => send('PUT', entryPath(name, id)).then(() => notify(t('The record is queued for {0}.', name))));
  const items = destinations.map(({ name }) => ({ label: name, run: () => queue(name) }));
  return session.may('engineer') && items.length > 0 && iconButton('send', t('Send to…'), (event) => openMenu(event.currentTarget, items), { 'aria-haspopup': 'menu' });
}

function state(session: Session, { error, message, failing_since, waiting }: Destination): Child {
  if (!error) return waiting > 0 ? badge('idle', t('waiting')) : badge('good', t('nothing waits'));
  return [badge('bad', failing_since ? t('failing since {0}', session.recently(failing_since)) : t('failed')), note(worded(message, error))];
}

function destinationRow(session: Session, destination: Destination, changed: () => void): Child[] {
  const { name, kind, when, waiting, sent, lost, last_sent, next_attempt } = destination;
  const sendNow = () => attempt(() => send('POST', pathOf(name)).then(changed));
  return [
    h('b', {}, name),
    state(session, destination),
    kind === 'folder' ? t('folder') : kind.toUpperCase(),
    when === 'automatic' ? t('automatic') : when === 'request' ? t('on request') : h('span', { class: 'code nowrap' }, when),
    ...[last_sent, next_attempt].map((time) => h('span', { class: 'nowrap' }, time ? session.recently(time) : absent)),
    ...[waiting, sent, lost].map(count),
    session.may('engineer') && button(t('Send now'), sendNow, { disabled: waiting === 0 }),
  ];
}

async function queueCard(session: Session, { name, waiting }: Destination, changed: () => void): Promise<Child> {
  const { records } = await get<Queue>(pathOf(name));
  const rows = (records ?? []).slice(0, mostRows).map((record) => [
    h('a', { href: addressOf({ ids: [record.id] }) }, record.name),
    h('span', { class: 'nowrap' }, session.recently(record.queued)),
    worded(record.message, record.error),
    session.may('engineer') && iconButton('close', t('Take out of the queue'), () => attempt(() => send('DELETE', entryPath(name, record.id)).then(changed))),
  ]);
  const columns = [t('Record'), t('Queued'), t('Remarks'), { number: '' }];
  return card(t('Waiting for {0}', name), table(columns, rows, { class: 'dense' }), waiting > rows.length && note(t('{0} of {1}', rows.length, count(waiting))));
}

export function pushPage(session: Session, _query: URLSearchParams, signal: AbortSignal): HTMLElement {
  const list = h('div');
  const queues = h('div', { class: 'column' });
  const failure = problem();
  const figures = [t('Waiting'), t('Sent'), t('Lost'), ''].map((number) => ({ number }));
  const columns = [t('Destination'), t('State'), t('Kind'), t('When'), t('Last sent'), t('Next attempt'), ...figures];
  const read = async () => {
    const { destinations } = await get<Destinations>('push');
    const cards = await Promise.all(destinations.filter(({ waiting }) => waiting > 0).map((destination) => queueCard(session, destination, update)));
    refresh(list, table(columns, destinations.map((destination) => destinationRow(session, destination, update))));
    refresh(queues, cards);
    failure.textContent = '';
  };
  const update = poll(2000, signal, read, (message) => (failure.textContent = message));
  return h('div', { class: 'page' }, failure, card(t('Sending'), list, note(t('A record is lost if it was replaced before it could be sent.'))), queues);
}
