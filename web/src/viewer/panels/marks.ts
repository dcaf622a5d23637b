// The cursors' exact times, and the marks.
import { button, field, iconButton, note, numberInput } from '../../lib/controls';
import { type Child, h, rebuild } from '../../lib/dom';
import { t } from '../../lib/i18n';
import { addMark, goTo } from '../commands';
import type { Mark } from '../layout';
import type { View } from '../view';

function markLine(view: View, mark: Mark): HTMLElement {
  const replace = (...replacement: Mark[]) => view.change({ marks: view.layout.marks.flatMap((other) => (other === mark ? replacement : other)) });
  const text = h('input', { value: mark.text, maxlength: 200, 'aria-label': t('Text of the mark') });
  text.addEventListener('change', () => replace({ ...mark, text: text.value }));
  const time = mark.to === undefined ? view.timeText(mark.at) : `Δ ${view.timeText(mark.to - mark.at)}`;
  const visit = () => {
    if (mark.to !== undefined) goTo(view, mark.to, 1);
    goTo(view, mark.at);
  };
  return h('div', { class: 'mark' }, text, button(time, visit, { class: 'link' }), iconButton('close', t('Delete'), () => replace()));
}

export function marksPanel(view: View, signal: AbortSignal): Child {
  const cursors = h('div', { class: 'fields' });
  const list = h('div', { class: 'controls' });
  const cursorField = (which: 0 | 1) => {
    const place = (value?: number) => {
      if (value !== undefined) goTo(view, value / 1000, which);
    };
    const input = numberInput(undefined, place);
    view.watch(['cursors'], signal, () => (input.value = view.timeText(view.layout.cursors[which]).replace(/ .*/, '')));
    return field(t('Cursor {0}, ms', which + 1), input);
  };
  cursors.append(cursorField(0), cursorField(1));
  view.watch(['marks'], signal, () => queueMicrotask(() => rebuild(list, view.layout.marks.map((mark) => markLine(view, mark)))));
  return [
    cursors,
    h('h3', {}, t('Add a mark')),
    h(
      'div',
      { class: 'fields' },
      button(t('Time'), () => addMark(view, 'time')),
      button(t('Interval'), () => addMark(view, 'interval')),
      button(t('Phasor values'), () => addMark(view, 'reading')),
    ),
    note(t('A mark goes on the selected rows, or on all. Save keeps the marks with the record.')),
    list,
  ];
}
