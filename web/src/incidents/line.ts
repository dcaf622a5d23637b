// A picture of the line, with the fault's place and the stretch to search.
import { facts, note } from '../lib/controls';
import { type Child, h, styled } from '../lib/dom';
import { clamp, fixed, kilometres, plain, searchEnds, ticks, unitName } from '../lib/format';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { doubtName, methodName, placeName } from '../text/names';
import type { Detail } from './api';

type Tower = NonNullable<Detail['towers']>[number];

/** Where a fault off the line is drawn, in per cent of the line. */
const offLine: Record<string, number> = { behind: -5, beyond: 105 };

/** In per cent of the line, on a printed sheet: the room that a letter of a tower's name takes, and that a busbar does. */
const letterRoom = 1.9;
const busbarRoom = 3;

/** The towers that bound the stretch to search, and then as many others as have room. A line may have hundreds. */
function towersShown(towers: Tower[], interval: number[] | null, share: (km: number) => number): { tower: Tower; side: '' | 'before' | 'after' }[] {
  const [low = NaN, high = NaN] = interval ?? [];
  const bounds = [{ tower: towers.findLast(({ km }) => km <= low), side: 'before' }, { tower: towers.find(({ km }) => km >= high), side: 'after' }] as const;
  const shown: ReturnType<typeof towersShown> = bounds.flatMap(({ tower, side }) => (tower ? [{ tower, side }] : []));
  for (const tower of towers) {
    const place = share(tower.km);
    // A bound's name stands to one side of its tower.
    const crowds = ({ tower: other, side }: (typeof shown)[number]) =>
      Math.abs(share(other.km) - place) < letterRoom * (1 + tower.name.length / 2 + other.name.length / (side ? 1 : 2));
    if (Math.min(place, 100 - place) > busbarRoom && !shown.some(crowds)) shown.push({ tower, side: '' });
  }
  return shown;
}

function picture(incident: Detail, length: number): HTMLElement {
  const { distance_km: distance, interval_km: interval, place, type, station } = incident;
  const share = (km: number) => clamp((100 * km) / length, 0, 100);
  const at = (element: HTMLElement, percent: number) => styled(element, { left: `${percent}%` });
  const where = distance === null ? offLine[place] : share(distance);
  const label = distance === null ? placeName(place) : kilometres(distance);
  const [low = 0, high = 0] = interval ?? [];
  const farEnd = incident.accounts?.find(({ part }) => part === 'far_end') ?? incident.remote;
  // The last round mark gives way to the line's length.
  const marks = [...ticks(0, length, 8).filter((km) => km < 0.92 * length).map((km) => at(h('small', {}, plain(km)), share(km))), at(h('small', {}, `${plain(length)} ${unitName('km')}`), 100)];
  const fault = where !== undefined && at(h('div', { class: 'strike' }, styled(h('b', {}, `${type}, ${label}`), { translate: `${clamp(50 - where, -40, 40)}%` }), icon('bolt')), where);
  const stretch = interval && styled(h('i', { class: 'stretch' }), { left: `${share(low)}%`, width: `${share(high) - share(low)}%` });
  const towers = towersShown(incident.towers ?? [], interval, share).map(({ tower: { name, km }, side }) =>
    at(h('div', { class: `tower ${side}`, title: `${name}: ${kilometres(km)}` }, icon('tower'), h('span', {}, name)), share(km)),
  );
  return h(
    'figure',
    { class: `line-picture${towers.length > 0 ? ' with-towers' : ''}`, role: 'img', 'aria-label': `${type}, ${label}` },
    h('div', { class: 'conductor' }, stretch, towers, marks, fault),
    h('figcaption', {}, h('span', {}, station), h('span', {}, farEnd?.station ?? t('far end'))),
  );
}

export function placeOf(incident: Detail): Child {
  const { length_km: length, distance_km: distance, interval_km: interval, method, resistance_ohm: resistance, doubts = [], place, type } = incident;
  if (type === '') return note(t('No fault was found on this equipment.'));
  const figures = facts([
    [t('Search between'), interval && h('b', {}, t('{0} and {1}', ...searchEnds(interval)))],
    [t('From the far end'), distance !== null && length !== null && kilometres(length - distance)],
    [t('Method'), distance !== null && method !== null && methodName(method)],
    [t('Fault resistance'), resistance !== undefined && `${fixed(resistance, 1)} ${unitName('Ω')}`],
  ]);
  const unplaced = distance === null && note(place in offLine ? `${type}, ${placeName(place)}` : t('The place is not known.'));
  return [length ? picture(incident, length) : false, unplaced, figures, doubts.map((doubt) => h('p', { class: 'doubt' }, icon('warning'), doubtName(doubt)))];
}
