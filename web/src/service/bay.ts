// One bay: its alarms, its incidents, its breaker's history and its live values.
import { breakerCard } from '../incidents/breaker';
import { latestCard } from '../incidents/latest';
import { problem } from '../lib/controls';
import { h, refresh } from '../lib/dom';
import { t } from '../lib/i18n';
import { worded } from '../text/messages';
import { alarmsCard } from './alarms';
import { breakerState } from './bays';
import { unknownEquipment } from './filters';
import { links } from './links';
import { Live } from './live';
import { measurementsCard } from './measurements';
import type { Session } from './session';

export async function bayPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const bay = { station: query.get('station') ?? session.status.station.name, equipment: query.get('equipment') ?? '' };
  const own = bay.station === session.status.station.name;
  const [live, latest] = await Promise.all([Live.read(), latestCard(session, signal, bay)]);
  const alarms = alarmsCard(session);
  const measurements = measurementsCard(session);
  const position = h('span');
  const columns = h('div', { class: 'columns' }, h('div', { class: 'column' }, alarms.element, latest, breakerCard(session, bay, signal)), measurements.element);
  live.watch(session, signal, () => {
    const equipment = live.bus.equipment.filter(({ name }) => own && name === bay.equipment);
    const its = live.alarms.filter((alarm) => own && alarm.equipment.includes(bay.equipment));
    alarms.element.hidden = its.length === 0;
    alarms.draw(its);
    measurements.draw({ ...live.bus, equipment });
    measurements.element.classList.toggle('stale', session.outage !== '');
    columns.classList.toggle('single', equipment.length === 0);
    refresh(position, own && !session.outage && breakerState(bay.equipment, live.bays, live.bus));
  });
  const known = live.bays.bays.filter(({ station }) => station === bay.station).map(({ equipment }) => equipment);
  const unknown = own && live.baysProblem === '' && unknownEquipment(bay.equipment, known).map((hint) => problem(worded(hint)));
  const elsewhere = [
    h('a', { href: links.records({ equipment: bay.equipment }), class: 'button' }, t('Records')),
    own && 'history' in session.status.parts && h('a', { href: links.history(bay.equipment), class: 'button' }, t('History')),
  ];
  return h('div', { class: 'page' }, h('header', { class: 'heading' }, h('h1', {}, bay.equipment), h('span', { class: 'note' }, bay.station), position, h('span', { class: 'spacer' }), elsewhere), unknown, columns);
}
