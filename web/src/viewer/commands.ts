// What the toolbar, the menus and the keyboard can do to a view.
import { clamp } from '../lib/format';
import { t } from '../lib/i18n';
import { type RecordInfo, api } from './api';
import { type Grouping, analogId, channelOf, channelsOfTerminal, discretesOf, faultWindow, grouped, isDiscrete, isDiscreteRow, moved, movedAnalogs, signalsOf, withSignals, without } from './arrange';
import { type Layout, type Mark, type Row, type Span, type Style, limits } from './layout';
import type { View } from './view';

export function zoom(view: View, factor: number, around?: number): void {
  const [from, to] = view.layout.window;
  const [cursor] = view.layout.cursors;
  const pivot = around ?? (cursor > from && cursor < to ? cursor : (from + to) / 2);
  view.show([pivot - (pivot - from) / factor, pivot + (to - pivot) / factor]);
}

export function pan(view: View, windows: number): void {
  const [from, to] = view.layout.window;
  view.show([from + (to - from) * windows, to + (to - from) * windows]);
}

export const showFault = (view: View) => view.show(faultWindow({ ...view.info, fault: view.fault }));
export const showWhole = (view: View) => view.show([view.info.start, view.info.end]);
export const showBetweenCursors = (view: View) => view.show([Math.min(...view.layout.cursors), Math.max(...view.layout.cursors)]);

/** Puts a cursor at a time and brings it into sight. */
export function goTo(view: View, time: number, which: 0 | 1 = 0): void {
  view.placeCursor(which, time);
  const [from, to] = view.layout.window;
  if (time < from || time > to) pan(view, (time - (from + to) / 2) / (to - from));
}

export async function onSamples({ reference }: RecordInfo, times: Span): Promise<Span> {
  return (await api.readings({ record: reference, secondary: false, derived: {}, signals: [], times })).map(({ at }) => at) as Span;
}

/** Moves a cursor by samples, or by changes of the discretes on show. */
export async function stepCursor(view: View, which: 0 | 1, by: { samples: number } | { edges: number }): Promise<void> {
  const statuses = 'edges' in by ? signalsOf(view.layout.rows).filter(isDiscrete).map(channelOf) : undefined;
  const { at } = await api.step({ ...view.scope, ...by, at: view.layout.cursors[which], statuses });
  goTo(view, at, which);
}

/** Scales the given rows, else the selected ones, else all. No factor restores the automatic scale. */
export function amplify(view: View, factor: number | undefined, rows = view.selectedRows): void {
  const scaled = (row: Row): Row => ({ ...row, gain: factor && clamp((row.gain ?? 1) * factor, 1 / 16, 4096) });
  const affected = (row: Row) => !isDiscreteRow(row) && (rows.length === 0 || rows.includes(row));
  view.change({ rows: view.layout.rows.map((row) => (affected(row) ? scaled(row) : row)) });
}

export function restyle(view: View, ids: string[], change: (style: Style) => Style): void {
  const { styles } = view.layout;
  view.change({ styles: { ...styles, ...Object.fromEntries(ids.map((id) => [id, { ...styles[id], ...change(styles[id] ?? {}) }])) } });
}

export const invert = (view: View, ids: string[]) => restyle(view, ids, (style) => ({ invert: !style.invert }));
export const hide = (view: View, ids: string[]) => view.change({ rows: without(view.layout.rows, ids) });
export const reveal = (view: View, ids: string[]) => view.change({ rows: withSignals(view.info, view.layout.rows, ids) });
export const regroup = (view: View, by: Grouping) => view.change({ rows: grouped(view.info, signalsOf(view.layout.rows), by) });

export function showDiscretes(view: View, discretes: Layout['discretes']): void {
  const wanted = new Set(discretesOf(view.info, discretes));
  const unwanted = signalsOf(view.layout.rows).filter((id) => isDiscrete(id) && !wanted.has(id));
  view.change({ discretes, rows: withSignals(view.info, without(view.layout.rows, unwanted), [...wanted]) });
}

export function showMoved(view: View): void {
  const ids = [...movedAnalogs(view.info).flat().map(analogId), ...discretesOf(view.info, 'changed')];
  view.change({ discretes: 'changed', rows: grouped(view.info, ids, 'equipment') });
}

export function shiftRow(view: View, row: Row, step: 1 | -1): void {
  const { rows } = view.layout;
  const neighbour = rows[rows.indexOf(row) + step];
  if (neighbour) view.change({ rows: moved(rows, row.signals, neighbour, step < 0 ? 'before' : 'after') });
}

export function overlaySelected(view: View): void {
  const [first, ...others] = view.selectedRows;
  if (first) view.change({ rows: moved(view.layout.rows, signalsOf(others), first, 'onto') });
}

export function splitRow(view: View, split: Row): void {
  view.change({ rows: view.layout.rows.flatMap((row) => (row === split ? row.signals.map((id) => ({ signals: [id] })) : [row])) });
}

/** Adds a mark at the cursors: on the given signals, else on the selected rows, else on all. */
export function addMark(view: View, kind: Mark['kind'], on = signalsOf(view.selectedRows)): void {
  const { cursors, marks } = view.layout;
  const span = kind === 'interval' ? { at: Math.min(...cursors), to: Math.max(...cursors) } : { at: cursors[0] };
  const mark: Mark = { kind, ...span, text: t('M{0}', marks.length + 1), signals: on.length > 0 ? on : undefined };
  view.change({ marks: [...marks, mark].slice(0, limits.marks) });
}

export async function toggleFullScreen(): Promise<void> {
  await (document.fullscreenElement ? document.exitFullscreen() : document.documentElement.requestFullscreen());
}

/** Turns to an equipment: the panels follow it, and its voltages and currents are brought onto the screen. */
export function showEquipment(view: View, group: number): void {
  const ids = channelsOfTerminal(view.info, group).map(analogId);
  view.change({ group, reference: null, rows: withSignals(view.info, view.layout.rows, ids) });
  view.select(ids);
}
