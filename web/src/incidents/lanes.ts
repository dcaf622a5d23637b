// Turns the steps of one device's account into bars, in seconds since the inception.
import { t } from '../lib/i18n';
import type { Account, Step } from './api';
import { amperes, ms } from './words';

export interface Bar {
  kind: 'fault' | 'pickup' | 'trip' | 'opening' | 'late' | 'open';
  from: number;
  /** Absent where no record shows the end. */
  to?: number;
  label: string;
}

export interface Lane {
  name: string;
  bars: Bar[];
}

/** Of each role. A relay may have hundreds of elements, and the list of events has them all. */
const mostSignals = 3;

const signalOf = ({ message }: Step) => (typeof message.args?.[0] === 'string' ? message.args[0] : '');

function signalLanes(steps: Step[], starts: number[]): Lane[] {
  const lanes = new Map<string, Bar[]>();
  for (const step of steps) {
    const kind = step.kind === 'breaker' ? 'open' : step.kind;
    if (kind !== 'pickup' && kind !== 'trip' && kind !== 'open') continue;
    const bars = lanes.get(signalOf(step)) ?? [];
    const last = bars.at(-1);
    const after = ms(step.at_s - (starts.findLast((start) => start <= step.at_s) ?? starts[0] ?? 0));
    if (!['step_reset', 'step_breaker_closed'].includes(step.message.code)) lanes.set(signalOf(step), [...bars, { kind, from: step.at_s, label: kind === 'open' ? t('open after {0}', after) : t('after {0}', after) }]);
    else if (last) last.to ??= step.at_s;
  }
  const all = [...lanes].map(([name, bars]) => ({ name, bars }));
  const of = (kind: Bar['kind']) => all.filter(({ bars }) => bars[0]?.kind === kind).slice(0, mostSignals);
  return [...of('pickup'), ...of('trip'), ...of('open')];
}

/** Date.parse drops what is finer than a millisecond. */
function secondsBetween(from: string, to: string): number {
  const finer = (time: string) => Number(`0.000${/\.\d{3}(\d+)/.exec(time)?.[1] ?? ''}`);
  return (Date.parse(to) - Date.parse(from)) / 1000 + finer(to) - finer(from);
}

export function lanesOf(account: Account, steps: Step[], inception: string): Lane[] {
  const since = (time: string) => secondsBetween(inception, time) - account.clock_offset_s;
  const faults: Bar[] = [];
  const breaker: Bar[] = [];
  for (const stage of account.stages) {
    const { types, clearing_s: clearing, breaker_s: opening, breaker_limit_s: limit, dead_time_s: dead, reclosed, poles } = stage;
    const start = since(stage.time);
    const trip = start + (stage.trip_s ?? 0);
    const label = [types.join(' → '), amperes(stage.current_a), clearing !== null && ms(clearing)].filter(Boolean).join(', ');
    if (types.length > 0) faults.push({ kind: 'fault', from: start, to: clearing === null ? undefined : start + clearing, label });
    if (opening !== null) breaker.push({ kind: limit && opening > limit ? 'late' : 'opening', from: trip, to: trip + opening, label: ms(opening) });
    const ended = opening !== null ? trip + opening : poles.length > 0 ? start + Math.max(...poles.map((pole) => pole.clearing_s)) : undefined;
    const next = account.stages[account.stages.indexOf(stage) + 1];
    const closed = reclosed ?? next?.time;
    const pause = dead !== null ? t('dead time {0}', ms(dead)) : closed || account.outcome === 'reclosed' ? t('no current') : t('stays open');
    if (ended !== undefined) breaker.push({ kind: 'open', from: ended, to: closed ? since(closed) : undefined, label: pause });
  }
  const signals = signalLanes(steps, account.stages.map(({ time }) => since(time)));
  const relays = signals.filter(({ bars }) => bars[0]?.kind !== 'open');
  // A position's bar shows it open, which a name such as "Breaker closed" would belie.
  const positions = signals.filter((lane) => !relays.includes(lane)).map((lane, _, all) => (all.length > 1 ? lane : { ...lane, name: t('Its position') }));
  return [{ name: t('Fault'), bars: faults }, ...relays, { name: t('Breaker'), bars: breaker }, ...positions].filter(({ bars }) => bars.length > 0);
}
