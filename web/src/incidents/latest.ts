// The latest incidents in two lines each: what tripped and where, and whether protection and breaker were in time.
import { badge, card, note, problem } from '../lib/controls';
import { h, refresh } from '../lib/dom';
import { get, messageOf } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { links } from '../service/links';
import type { Session } from '../service/session';
import type { Bay, Incident, IncidentPage } from './api';
import { faultOf, findingBadges, outcomeBadge, timing } from './words';

const shown = 4;
const mostCounted = 20;

function incidentRow(session: Session, incident: Incident): HTMLElement {
  const { id, station, equipment, type, outcome, findings, review, time } = incident;
  const elsewhere = station !== session.status.station.name && h('small', {}, station);
  const head = [h('b', {}, equipment), elsewhere, h('span', { class: 'nowrap' }, faultOf(type, incident)), outcomeBadge(outcome, findings.length > 0), h('span', { class: 'when' }, session.recently(time))];
  const times = [h('span', {}, t('Protection'), ' ', timing(incident.trip_s, incident.trip_limit_s)), h('span', {}, t('Breaker'), ' ', timing(incident.breaker_s, incident.breaker_limit_s))];
  const state = h('small', { class: 'when' }, review?.acknowledged ? t('acknowledged') : h('b', {}, t('new')));
  const link = h('a', { href: links.incident(id) }, h('header', {}, head), h('footer', {}, times, h('span', {}, findingBadges(findings.map(({ kind }) => kind))), state));
  return h('li', { class: `incident${review?.acknowledged ? '' : ' unseen'}` }, link);
}

/** Those of one bay, or of all. */
export async function latestCard(session: Session, signal: AbortSignal, bay?: Bay): Promise<HTMLElement> {
  const search = { ...bay };
  const waiting = h('span', { class: 'counts' });
  const body = h('div', { class: 'controls' });
  const list = (more: Record<string, string>) => get<IncidentPage>(`incidents?${new URLSearchParams({ ...search, ...more }).toString()}`);
  const read = async () => {
    const [{ incidents }, unseen] = await Promise.all([list({ limit: String(shown) }), list({ limit: String(mostCounted), acknowledged: 'false' })]);
    const count = `${unseen.incidents.length}${unseen.more ? '+' : ''}`;
    refresh(waiting, unseen.incidents.length > 0 && h('a', { href: links.incidents({ ...search, acknowledged: 'false' }) }, badge('warn', t('Not acknowledged: {0}', count))));
    refresh(body, incidents.length > 0 ? h('ol', { class: 'rows' }, incidents.map((incident) => incidentRow(session, incident))) : note(t('There are no incidents yet.')));
  };
  // When the whole service is lost, the page says so, and what was last known stays.
  const failed = (message: string) => refresh(waiting, !session.outage && problem(message));
  await read().catch((error: unknown) => failed(messageOf(error)));
  poll(2000, signal, read, failed);
  return card([t('Latest incidents'), waiting, h('span', { class: 'spacer' }), h('a', { href: links.incidents(search) }, t('All incidents'))], body);
}
