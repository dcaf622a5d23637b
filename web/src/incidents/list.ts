// The list of incidents.
import type { ApiBays } from '../generated/api';
import { type Option, button, card, note, problem, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { Filters, nothingMatches } from '../service/filters';
import { links } from '../service/links';
import type { Session } from '../service/session';
import type { Incident, IncidentPage } from './api';
import { incidentPage } from './page';
import { amperes, faultOf, findingBadges, outcomeBadge, outcomeNames, timing } from './words';

const pageSize = 50;

function incidentRow(session: Session, incident: Incident): Child[] {
  const { id, time, station, equipment, type, outcome, findings, review } = incident;
  return [
    h('a', { href: links.incident(id), class: 'nowrap' }, session.time(time, 3)),
    [h('a', { href: links.bay(incident) }, equipment), station !== session.status.station.name && h('small', {}, ` ${station}`)],
    h('a', { href: links.incident(id), class: 'nowrap' }, faultOf(type, incident)),
    amperes(incident.current_a),
    timing(incident.trip_s, incident.trip_limit_s),
    timing(incident.breaker_s, incident.breaker_limit_s),
    outcomeBadge(outcome, findings.length > 0),
    findingBadges(findings.map(({ kind }) => kind)),
    [review?.acknowledged_by ?? h('b', { class: 'new' }, t('new')), review?.note && h('small', { class: 'remark', title: review.note }, review.note)],
  ];
}

const choices = (names: string[]) => [...new Set(names)].filter(Boolean).map((name): Option<string> => [name, name]);

async function listPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const { bays } = await get<ApiBays>('bays');
  const filters = new Filters(session, query);
  const list = h('div', { class: 'controls records' });
  const times = [{ number: t('Current') }, { number: t('Protection') }, { number: t('Breaker') }];
  const columns = [`${t('Time')}, ${session.zoneName}`, t('Equipment'), t('Fault'), ...times, t('Outcome'), t('Findings'), t('Acknowledged')];
  let offset = 0;
  const turnTo = (first: number) => {
    offset = first;
    update();
  };
  const read = async () => {
    const { incidents, more, hints } = await get<IncidentPage>(`incidents?${filters.with({ limit: pageSize, offset })}`);
    const pages = [button(t('Newer'), () => turnTo(offset - pageSize), { disabled: offset === 0 }), button(t('Older'), () => turnTo(offset + pageSize), { disabled: !more })];
    const nothing = filters.any ? nothingMatches(hints) : note(t('There are no incidents yet.'));
    refresh(list, incidents.length === 0 ? nothing : table(columns, incidents.map((incident) => incidentRow(session, incident))), (more || offset > 0) && h('div', { class: 'pager' }, pages));
  };
  const update = poll(2000, signal, read, (message) => refresh(list, problem(message)));
  filters.onChange = () => turnTo(0);
  const stations = choices([...bays.map(({ station }) => station), query.get('station') ?? '']);
  const fields = [
    filters.period(),
    (stations.length > 1 || query.has('station')) && filters.choice('station', t('Station'), stations),
    filters.choice('equipment', t('Equipment'), choices([...bays.map(({ equipment }) => equipment), query.get('equipment') ?? ''])),
    filters.choice('outcome', t('Outcome'), [...outcomeNames]),
    filters.choice('acknowledged', t('Acknowledged'), [['true', t('yes')], ['false', t('no')]]),
  ];
  return h('div', { class: 'page' }, card(t('Incidents'), h('div', { class: 'fields filters' }, fields), list));
}

/** #/incidents is the list, and #/incidents/ID one of them. */
export function incidentsPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const id = query.get('id');
  return id ? incidentPage(session, id, signal) : listPage(session, query, signal);
}
