// The viewer's keys, and the help that lists them.
import { table } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { h } from '../lib/dom';
import { type Phrase, t } from '../lib/i18n';
import { attempt } from '../lib/tasks';
import { signalsOf } from './arrange';
import * as command from './commands';
import type { View } from './view';

interface Binding {
  shown: string;
  help: Phrase;
  /** By the key's place on the keyboard, so that a Russian layout works too. */
  codes: string[];
  run: (view: View, which: number, event: KeyboardEvent) => unknown;
}

const direction = (which: number) => (which % 2 === 0 ? -1 : 1);
const cursorOf = (event: KeyboardEvent) => (event.shiftKey ? 1 : 0);

function moveRows(view: View, step: 1 | -1, event: KeyboardEvent): void {
  const { rows } = view.layout;
  const [row] = view.selectedRows;
  if (!event.altKey) view.select(rows.at(row ? (rows.indexOf(row) + step) % rows.length : 0)?.signals ?? []);
  else if (row) command.shiftRow(view, row, step);
}

const bindings: Binding[] = [
  {
    shown: '← →',
    help: 'Move cursor 1 by a sample; with Ctrl by ten; with Shift, cursor 2',
    codes: ['ArrowLeft', 'ArrowRight'],
    run: (view, which, event) => command.stepCursor(view, cursorOf(event), { samples: direction(which) * (event.ctrlKey ? 10 : 1) }),
  },
  {
    shown: ', .',
    help: 'Move a cursor to the previous or next change of a discrete',
    codes: ['Comma', 'Period'],
    run: (view, which, event) => command.stepCursor(view, cursorOf(event), { edges: direction(which) }),
  },
  { shown: '− +', help: 'Zoom in time', codes: ['Minus', 'Equal', 'NumpadSubtract', 'NumpadAdd'], run: (view, which) => command.zoom(view, 2 ** direction(which)) },
  { shown: 'A D', help: 'Pan', codes: ['KeyA', 'KeyD'], run: (view, which) => command.pan(view, direction(which) / 4) },
  { shown: 'Z', help: 'Zoom to the fault', codes: ['KeyZ'], run: command.showFault },
  { shown: 'W', help: 'The whole record', codes: ['KeyW'], run: command.showWhole },
  { shown: 'B', help: 'Zoom between the cursors', codes: ['KeyB'], run: command.showBetweenCursors },
  { shown: '↑ ↓', help: 'Select a row; with Alt, move it', codes: ['ArrowUp', 'ArrowDown'], run: (view, which, event) => moveRows(view, direction(which), event) },
  { shown: 'Esc', help: 'Select nothing', codes: ['Escape'], run: (view) => view.select([]) },
  {
    shown: '[ ] \\',
    help: 'Amplitude of the selected rows, or of all: smaller, larger, automatic',
    codes: ['BracketLeft', 'BracketRight', 'Backslash'],
    run: (view, which) => command.amplify(view, [0.5, 2, undefined][which]),
  },
  { shown: 'O', help: 'Overlay the selected rows', codes: ['KeyO'], run: command.overlaySelected },
  { shown: 'I', help: 'Invert polarity', codes: ['KeyI'], run: (view) => command.invert(view, signalsOf(view.selectedRows)) },
  { shown: 'Del', help: 'Hide the selected rows', codes: ['Delete'], run: (view) => command.hide(view, signalsOf(view.selectedRows)) },
  {
    shown: '1 2 3',
    help: 'Instantaneous, RMS or fundamental values',
    codes: ['Digit1', 'Digit2', 'Digit3'],
    run: (view, which) => view.change({ mode: (['instant', 'rms', 'fundamental'] as const)[which] ?? 'instant' }),
  },
  { shown: 'M', help: 'Mark cursor 1; with Shift, the interval', codes: ['KeyM'], run: (view, _, event) => command.addMark(view, event.shiftKey ? 'interval' : 'time') },
  { shown: 'F', help: 'Full screen', codes: ['KeyF'], run: command.toggleFullScreen },
  { shown: '?', help: 'Mouse and keyboard', codes: ['Slash', 'F1'], run: showHelp },
];

const gestures: [Phrase, Phrase][] = [
  ['Click', 'Place cursor 1; with the right button or Shift, cursor 2'],
  ['Drag', 'Pan, or move a cursor. On the time axis: zoom to the span'],
  ['Wheel', 'Zoom in time; with Shift, pan; with Alt, zoom in amplitude. On the names: scroll'],
  ['Click a row', 'Select it; with Ctrl, several'],
  ['Drag a name', 'Between rows: move. Onto a row: overlay'],
];

export function showHelp(): void {
  const rows = [...gestures.map(([gesture, help]) => [t(gesture), t(help)]), ...bindings.map(({ shown, help }) => [shown.split(' ').map((key) => h('kbd', {}, key)), t(help)])];
  openDialog(t('Mouse and keyboard'), table([], rows, { class: 'dense help' }), { wide: true });
}

export function listenToKeys(view: View, signal: AbortSignal): void {
  // One after another, because a step starts from where the last one ended.
  let queue: Promise<unknown> = Promise.resolve();
  const react = (event: KeyboardEvent) => {
    const typing = event.target instanceof Element && event.target.closest('input:not([type=checkbox]), select, textarea');
    const browsers = event.metaKey || (event.ctrlKey && !event.code.startsWith('Arrow')) || (event.altKey && !/^Arrow(Up|Down)/.test(event.code));
    const binding = bindings.find(({ codes }) => codes.includes(event.code));
    if (!binding || typing || browsers || document.querySelector('dialog[open], .preview')) return;
    event.preventDefault();
    const done = queue.then(() => binding.run(view, binding.codes.indexOf(event.code), event));
    queue = done.catch(() => undefined);
    attempt(() => done);
  };
  addEventListener('keydown', react, { signal });
}
