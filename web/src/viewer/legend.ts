// The left part of a row: its signals, their values at the cursors, and the menus that change them.
import { type Dash } from '../charts/palette';
import { swatch } from '../charts/swatch';
import { button, field, iconButton, select } from '../lib/controls';
import { openDialog, openMenu } from '../lib/dialog';
import { h } from '../lib/dom';
import { absent, plain, quantity } from '../lib/format';
import { t } from '../lib/i18n';
import { attempt } from '../lib/tasks';
import type { Mode, Reading } from './api';
import { isDiscreteRow, moved } from './arrange';
import { addMark, amplify, hide, invert, overlaySelected, restyle, shiftRow, splitRow } from './commands';
import { addDerived } from './derived';
import type { Row } from './layout';
import type { DrawnSignal, Signal, View } from './view';

export function valueText(signal: Signal, reading: Reading | undefined, mode: Mode): string {
  if (!reading) return '';
  if (signal.discrete) return reading.value === null ? absent : String(reading.value);
  return quantity({ instant: reading.value, rms: reading.rms, fundamental: reading.magnitude }[mode], signal.unit);
}

function editLine(view: View, signal: DrawnSignal): void {
  const colour = h('input', { type: 'color', value: signal.colour });
  let dash = signal.dash;
  const dashes: [Dash, string][] = [['solid', t('Solid')], ['dashed', t('Dashed')], ['dotted', t('Dotted')], ['chain', t('Dash and dot')]];
  const content = [field(t('Colour'), colour), !signal.discrete && field(t('Line style'), select(dashes, dash, (chosen) => (dash = chosen)))];
  openDialog(signal.name, content, { action: { label: t('Apply'), run: () => restyle(view, [signal.id], () => ({ colour: colour.value, dash })) } });
}

function signalMenu(view: View, row: Row, signal: DrawnSignal, anchor: EventTarget | null): void {
  const { id, discrete } = signal;
  const frequency = () => attempt(() => addDerived(view, [{ name: `f ${signal.short}`, expression: `freq(${id})` }]));
  openMenu(anchor, [
    { label: t('Invert polarity'), checked: signal.inverted, run: () => invert(view, [id]) },
    { label: t('Colour and line…'), run: () => editLine(view, signal) },
    row.signals.length > 1 && { label: t('Move to its own row'), run: () => view.change({ rows: moved(view.layout.rows, [id], row, 'after') }) },
    'rule',
    !discrete && { label: t('Pin its phasor at cursor 1'), run: () => addMark(view, 'reading', [id]) },
    !discrete && { label: t('Add its frequency'), run: frequency },
    { label: t('Hide'), run: () => hide(view, [id]) },
  ]);
}

function rowMenu(view: View, row: Row, anchor: EventTarget | null): void {
  const analog = !isDiscreteRow(row);
  openMenu(anchor, [
    { label: t('Move up'), key: 'Alt ↑', run: () => shiftRow(view, row, -1) },
    { label: t('Move down'), key: 'Alt ↓', run: () => shiftRow(view, row, 1) },
    { label: t('Overlay the selected rows'), key: 'O', disabled: view.selectedRows.length < 2, run: () => overlaySelected(view) },
    row.signals.length > 1 && { label: t('Split into rows'), run: () => splitRow(view, row) },
    analog && 'rule',
    analog && { label: t('Larger amplitude'), key: ']', run: () => amplify(view, 2, [row]) },
    analog && { label: t('Smaller amplitude'), key: '[', run: () => amplify(view, 0.5, [row]) },
    analog && { label: t('Automatic amplitude'), key: '\\', run: () => amplify(view, undefined, [row]) },
    'rule',
    { label: t('Hide'), key: 'Del', run: () => hide(view, row.signals) },
  ]);
}

export interface Legend {
  element: HTMLElement;
  /** For each signal, its cells for the two cursors. */
  cells: HTMLElement[][];
}

export function legend(view: View, row: Row, signals: DrawnSignal[]): Legend {
  const cells = signals.map(() => [h('span', { class: 'value' }), h('span', { class: 'value second' })]);
  const equipment = [...new Set(signals.map((signal) => signal.equipment))].filter(Boolean);
  const menu = iconButton('more', t('Row menu'), (event) => rowMenu(view, row, event.currentTarget));
  const lines = signals.map((signal, place) => {
    const name = equipment.length > 1 ? signal.name : signal.short;
    const attributes = { class: 'name', title: `${signal.id}: ${signal.name}`, draggable: 'true', 'data-drag': signal.id };
    return h(
      'div',
      { class: 'signal', 'data-signal': signal.id },
      button([swatch(signal.colour, signal.dash), h('span', {}, name)], (event) => signalMenu(view, row, signal, event.currentTarget), attributes),
      signal.inverted && h('span', { class: 'tag inverted', title: t('Polarity is inverted') }, t('inv')),
      cells[place],
    );
  });
  const asRecorded = view.layout.secondary && signals.some((signal) => signal.lacksRatio);
  const title = h(
    'div',
    { class: 'title', title: equipment.join(', ') },
    h('span', {}, equipment.join(', ')),
    asRecorded && h('span', { class: 'tag', title: t('The record gives no transformer ratio, so values are as recorded.') }, t('no ratio')),
    (row.gain ?? 1) !== 1 && h('span', { class: 'tag' }, `×${plain(Number(row.gain?.toPrecision(3)))}`),
  );
  const attributes = { class: 'legend', tabindex: 0, draggable: 'true', 'data-drag': row.signals.join() };
  return { element: h('div', attributes, !isDiscreteRow(row) && title, lines, menu), cells };
}
