// The top of the viewer: what happened, where and when.
import { badge, button } from '../lib/controls';
import { type Child, fill, h } from '../lib/dom';
import { duration, kilometres, searchEnds, wallClock, zoneName } from '../lib/format';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { causeName, disturbanceName, doubtName, methodName, placeName, unanalysedName } from '../text/names';
import { translated } from '../text/phrases';
import type { Fault, RecordInfo } from './api';
import type { View } from './view';

export function triggerText({ trigger, offset_minutes }: RecordInfo, decimals = 3): string {
  return [wallClock(trigger, decimals), offset_minutes !== null && zoneName(offset_minutes)].filter(Boolean).join(' ');
}

export const stationsOf = (info: RecordInfo) => [...new Set(info.recorders.map(({ station }) => station))].filter(Boolean).join(', ');

/** Where to search, by distance and by towers. Empty without a distance. */
export function searchText({ interval_km, towers }: Fault): string {
  if (!interval_km) return '';
  const range = searchEnds(interval_km).join('–');
  return towers ? `${range}, ${t('span {0} – {1}', towers.span[0] || t('this end'), towers.span[1] || t('the far end'))}` : range;
}

function withoutFault({ unanalysed, disturbances, pending }: RecordInfo): string {
  if (pending) return t('analysing…');
  const answer = unanalysed ? t('not analysed: {0}', unanalysedName(unanalysed)) : t('no fault found');
  // An earth fault that only voltages show is listed with the disturbances.
  return [!disturbances.includes('earth_fault') && answer, disturbances.map(disturbanceName).join(', ')].filter(Boolean).join('  ·  ');
}

function verdict(fault: Fault): Child {
  return [
    h('span', { class: 'fault-type', title: t('Fault type') }, icon('bolt'), fault.type),
    fault.distance_km !== null && h('span', { class: 'distance', title: methodName(fault.method) }, kilometres(fault.distance_km)),
    fault.interval_km && h('span', { class: 'interval', title: t('Where to search') }, searchText(fault)),
  ];
}

export function headline({ info, fault }: View): Child {
  const [cause] = info.causes;
  const details = [
    fault?.equipment && stationsOf(info),
    triggerText(info),
    fault ? !fault.doubts.includes('maybe_lost_supply') && t('fault lasted {0}', duration(fault.to - fault.from)) : withoutFault(info),
    fault && (fault.distance_km === null ? placeName(fault.place) : methodName(fault.method)),
    cause && (cause.condition === 'manual' ? causeName(cause) : t('started by {0}', causeName(cause))),
  ].filter(Boolean).join('  ·  ');
  const title = fault?.equipment || stationsOf(info) || info.name;
  const cautions = (fault?.doubts ?? []).filter((doubt) => doubt !== 'no_line_data').map(doubtName).join(' ');
  const caution = cautions !== '' && h('p', { class: 'caution', title: cautions }, cautions);
  return [fault && verdict(fault), h('div', { class: 'titles' }, h('h1', { title: info.name }, title), h('p', { title: details }, details), caution)];
}

export function summary(view: View, signal: AbortSignal, actions: Child): HTMLElement {
  const text = h('div', { class: 'headline' });
  view.watch(['fault'], signal, () => fill(text, headline(view)));
  const { warnings } = view.info;
  const remarks = warnings.length > 0 && button(badge('warn', t('Remarks: {0}', warnings.length)), () => view.change({ panel: 'facts' }), { class: 'quiet', title: translated(warnings.join('\n')) });
  return h('header', { class: 'summary' }, text, h('div', { class: 'actions' }, remarks, actions));
}
