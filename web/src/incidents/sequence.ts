// The sequence from inception to reclosure: as bars on an axis of time, as each fault's times, and as a list.
import { table } from '../lib/controls';
import { type Child, h, styled } from '../lib/dom';
import { absent, fixed, unitName } from '../lib/format';
import { t } from '../lib/i18n';
import type { Account, Detail, Step } from './api';
import { FoldedAxis, type Stretch } from './axis';
import { type Bar, lanesOf } from './lanes';
import { amperes, deviceOf, faultOf, ms, partName, shortened, timing, told } from './words';

export const stepsOf = ({ accounts = [], sequence = [] }: Detail): Step[] => sequence.map((step) => ({ ...step, message: shortened(step, accounts[step.account]) }));

/** The accounts that have a part in the sequence, each with its steps. A mere witness has none. */
export function actorsOf(incident: Detail): { account: Account; steps: Step[] }[] {
  const all = stepsOf(incident);
  return (incident.accounts ?? []).map((account, place) => ({ account, steps: all.filter((step) => step.account === place) })).filter(({ steps }) => steps.length > 0);
}

const accountName = (account: Account) => [...new Set([account.station, account.equipment, deviceOf(account)])].filter(Boolean).join(', ');

/** A wait may be folded. A fault and a breaker's travel never are. */
function busyIn({ kind, from, to = from }: Bar): Stretch[] {
  return ['fault', 'opening', 'late'].includes(kind) ? [[from, to]] : [[from, from], [to, to]];
}

export function timeChart(incident: Detail, tickSpacing: number): Child {
  const actors = actorsOf(incident).map(({ account, steps }) => ({ account, lanes: lanesOf(account, steps, incident.time) }));
  const bars = actors.flatMap(({ lanes }) => lanes.flatMap((lane) => lane.bars));
  if (bars.length === 0) return false;
  const axis = new FoldedAxis(bars.flatMap(busyIn));
  const across = (element: HTMLElement, left: number, width = 0) => styled(element, { left: `${left}%`, width: `${width}%` });
  const bar = ({ kind, from, to, label }: Bar) =>
    across(h('i', { class: `${kind}${to === undefined ? ' endless' : ''}`, title: label }, label), axis.place(from), (to === undefined ? 100 : axis.place(to)) - axis.place(from));
  const grid = [
    axis.folds().map(({ left, width }) => across(h('div', { class: 'fold', title: t('A wait, not to scale') }), left, width)),
    axis.ticks(tickSpacing).map((tick) => across(h('div', { class: 'gridline' }, h('small', {}, fixed(tick * 1000, 0))), axis.place(tick))),
  ];
  const rows = actors.map(({ account, lanes }) => [
    actors.length > 1 && h('h3', {}, h('span', {}, accountName(account), ' ', h('small', {}, partName(account)))),
    lanes.map(({ name, bars: own }) => h('div', { class: 'lane' }, h('span', { title: name }, name), h('div', {}, own.map(bar)))),
  ]);
  return h('figure', { class: 'time-chart' }, h('div', { class: 'grid' }, grid), rows, h('small', {}, incident.type === '' ? unitName('ms') : t('ms from the inception')));
}

export function stagesTable(incident: Detail): Child {
  const actors = actorsOf(incident);
  const rows = actors.flatMap(({ account }) =>
    account.stages.map((stage, place) => [
      ...(actors.length > 1 ? [place === 0 && accountName(account)] : []),
      h('span', { class: 'nowrap' }, faultOf(stage.types.join(' → '), stage)),
      amperes(stage.current_a),
      ms(stage.pickup_s),
      timing(stage.trip_s, stage.trip_limit_s),
      timing(stage.breaker_s, stage.breaker_limit_s),
      ms(stage.clearing_s),
      ms(stage.dead_time_s),
    ]),
  );
  const times = [t('Current'), t('Pickup'), t('Trip command'), t('Breaker time'), t('Fault lasted'), t('Dead time')].map((number) => ({ number }));
  return rows.length > 0 && table([...(actors.length > 1 ? [t('Seen by')] : []), t('Fault'), ...times], rows, { class: 'stages' });
}

export function stepsTable(incident: Detail, steps: Step[], clock?: (time: string) => string): HTMLElement {
  const actors = actorsOf(incident).map(({ account }) => account);
  const several = actors.length > 1;
  const shortNames = [(account: Account) => account.station, (account: Account) => account.equipment, deviceOf];
  const nameOf = shortNames.find((name) => new Set(actors.map(name)).size === actors.length) ?? accountName;
  const seenBy = (account: Account | undefined) => (account ? h('span', { class: 'seer', title: accountName(account) }, nameOf(account)) : absent);
  const rows = steps.map((step) => [
    fixed(step.at_s * 1000, 1),
    ...(clock ? [h('span', { class: 'nowrap' }, clock(step.time))] : []),
    ...(several ? [seenBy(incident.accounts?.[step.account])] : []),
    ['inception', 'reclosure'].includes(step.kind) ? h('b', {}, told(step.message)) : told(step.message),
  ]);
  return table([{ number: unitName('ms') }, ...(clock ? [t('Time')] : []), ...(several ? [t('Seen by')] : []), t('Event')], rows, { class: 'dense steps' });
}
