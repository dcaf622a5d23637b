// Ways to put signals into rows. Each returns new rows and changes nothing.
import { clamp } from '../lib/format';
import type { RecordInfo } from './api';
import { type Layout, type Row, type Span, limits } from './layout';

export type Grouping = 'equipment' | 'single' | 'quantity' | 'phase' | 'file';

export const analogId = (channel: number) => `A${channel}`;
export const statusId = (channel: number) => `D${channel}`;
export const isDiscrete = (id: string) => id.startsWith('D');
export const isDiscreteRow = (row: Row) => row.signals.every(isDiscrete);
export const signalsOf = (rows: Row[]) => [...new Set(rows.flatMap((row) => row.signals))];

export const channelOf = (id: string) => Number(id.slice(1));
const single = (id: string): Row => ({ signals: [id] });

function gathered(ids: string[], keyOf: (id: string) => string): Row[] {
  const rows = new Map<string, string[]>();
  for (const id of ids) rows.set(keyOf(id), [...(rows.get(keyOf(id)) ?? []), id]);
  return [...rows.values()].flatMap((signals) => (signals.length > limits.overlaid ? signals.map(single) : [{ signals }]));
}

/** Arranges signals in the order of annex B, or of the file. */
export function grouped(info: RecordInfo, ids: string[], by: Grouping): Row[] {
  const wanted = new Set(ids);
  const ordered = (all: string[]) => {
    const kept = [...new Set(all)].filter((id) => wanted.has(id));
    return by === 'file' ? kept.sort((a, b) => channelOf(a) - channelOf(b)) : kept;
  };
  const analogs = ordered(info.groups.flatMap((group) => group.analogs.map(analogId)));
  const statuses = ordered(info.groups.flatMap((group) => group.statuses.map(statusId)));
  const setOf = new Map(info.sets.flatMap((set, place) => set.channels.map((channel) => [analogId(channel), `set ${place}`])));
  const analog = (id: string) => info.analogs[channelOf(id) - 1];
  const quantity = (id: string) => (['V', 'A'].indexOf(analog(id)?.unit ?? '') + 3) % 3;
  const bySet = (id: string) => setOf.get(id) ?? id;
  const byPhase = (id: string) => (analog(id)?.phase ? `${analog(id)?.unit ?? ''} ${analog(id)?.phase ?? ''}` : id);
  const byQuantity = analogs.toSorted((a, b) => quantity(a) - quantity(b));
  const arrangements: Record<Grouping, () => Row[]> = {
    equipment: () => gathered(analogs, bySet),
    quantity: () => gathered(byQuantity, bySet),
    phase: () => gathered(byQuantity, byPhase),
    single: () => analogs.map(single),
    file: () => analogs.map(single),
  };
  return [...arrangements[by](), ...ids.filter((id) => id.startsWith('X')).map(single), ...statuses.map(single)];
}

export function discretesOf(info: RecordInfo, which: Layout['discretes']): string[] {
  return info.statuses.flatMap((status, index) => (which === 'all' || status.changes > 0 ? [statusId(index + 1)] : []));
}

export function without(rows: Row[], ids: string[]): Row[] {
  const gone = new Set(ids);
  return rows.map((row) => ({ ...row, signals: row.signals.filter((id) => !gone.has(id)) })).filter((row) => row.signals.length > 0);
}

/** Adds analog rows above the discretes at the bottom, and discrete rows below them. */
export function withRows(rows: Row[], added: Row[]): Row[] {
  const split = rows.findLastIndex((row) => !isDiscreteRow(row)) + 1;
  return [...rows.slice(0, split), ...added.filter((row) => !isDiscreteRow(row)), ...rows.slice(split), ...added.filter(isDiscreteRow)];
}

export function withSignals(info: RecordInfo, rows: Row[], ids: string[]): Row[] {
  const shown = new Set(signalsOf(rows));
  return withRows(rows, grouped(info, ids.filter((id) => !shown.has(id)), 'equipment'));
}

/** Moves signals to a row of their own beside a target row, or onto it. */
export function moved(rows: Row[], ids: string[], target: Row, where: 'before' | 'onto' | 'after'): Row[] {
  const whole = rows.find((row) => row.signals.join() === ids.join()) ?? { signals: ids };
  return rows.flatMap((row) => {
    const rest = without([row], ids);
    if (row !== target) return rest;
    if (where !== 'onto') return where === 'before' ? [whole, ...rest] : [...rest, whole];
    const signals = [...new Set([...row.signals, ...ids])];
    return [{ ...row, signals: signals.slice(0, limits.overlaid) }, ...signals.slice(limits.overlaid).map(single)];
  });
}

/** The fault with some cycles on either side, or without one the cycles around the trigger. */
export function faultWindow(info: RecordInfo): Span {
  if (!info.fault) {
    const from = clamp(-5 / info.frequency, info.start, Math.max(info.start, info.end - 25 / info.frequency));
    return [from, Math.min(info.end, from + 25 / info.frequency)];
  }
  const margin = Math.max(3 / info.frequency, (info.fault.to - info.fault.from) / 4);
  return [Math.max(info.start, info.fault.from - margin), Math.min(info.end, info.fault.to + margin)];
}

/** A record of no more analog channels than this opens with all of them. */
const smallRecord = 10;
const mostOpeningAnalogs = 24;

export function channelsOfTerminal(info: RecordInfo, group: number): number[] {
  const { voltage = -1, currents = [] } = info.groups[group] ?? {};
  return [voltage, ...currents].flatMap((place) => info.sets[place]?.channels ?? []).filter(Boolean);
}

/** The channels that moved, each with the rest of its three-phase set. Those that moved most come first. */
export function movedAnalogs(info: RecordInfo): number[][] {
  const setOf = new Map(info.sets.flatMap(({ channels }) => channels.map((channel) => [channel, channels])));
  const byMovement = info.analogs.map(({ moved }, index) => ({ moved, channel: index + 1 })).filter(({ moved }) => moved > 0).sort((a, b) => b.moved - a.moved);
  return [...new Set(byMovement.map(({ channel }) => setOf.get(channel) ?? [channel]))].map((channels) => channels.filter(Boolean));
}

function openingAnalogs(info: RecordInfo): number[] {
  const group = info.groups[info.focus];
  if (info.analogs.length <= smallRecord || !group) return info.analogs.map((_, index) => index + 1);
  // Records of several recorders are merged to be compared.
  const others = info.faulted.slice(0, info.recorders.length > 1 ? info.recorders.length : 0);
  const shown = new Set([info.focus, ...others].flatMap((place) => channelsOfTerminal(info, place)));
  // A fault moves every bay's channels, so beside it only the equipment's own and the loose ones are news.
  const news = ([channel = 0, ...rest]: number[]) => !info.fault || rest.length === 0 || group.analogs.includes(channel);
  for (const channels of movedAnalogs(info).filter(news)) {
    const rowFits = channels.length > 1 || shown.size < mostOpeningAnalogs / 2;
    if (rowFits && shown.size + channels.length <= mostOpeningAnalogs) channels.forEach((channel) => shown.add(channel));
  }
  return shown.size > 0 ? [...shown] : group.analogs.slice(0, mostOpeningAnalogs);
}

/** How a record opens: the faulted equipment, zoomed to the fault that was asked for, with the signals that moved. */
export function openingLayout(info: RecordInfo): Layout {
  const cycle = 1 / info.frequency;
  const { from, to } = info.fault ?? { from: 0, to: 4 * cycle };
  const within = (time: number) => clamp(time, Math.min(info.start + cycle, (info.start + info.end) / 2), info.end);
  return {
    window: faultWindow(info),
    cursors: [within(from + Math.min((to - from) * 0.75, 2.5 * cycle)), within(from - cycle)],
    mode: 'instant',
    secondary: false,
    discretes: 'changed',
    common_scale: false,
    dashed: false,
    rows: grouped(info, [...openingAnalogs(info).map(analogId), ...discretesOf(info, 'changed')], 'equipment'),
    styles: {},
    derived: [],
    marks: [],
    panel: 'phasors',
    phasors: 'phase',
    group: info.focus,
    reference: null,
    location: null,
  };
}
