// Print preview: the view laid out for an A4 sheet in landscape. The browser prints it, or saves it as PDF.
import { checkbox } from '../lib/controls';
import { fill, h } from '../lib/dom';
import { t } from '../lib/i18n';
import { showPreview } from '../lib/preview';
import { attempt } from '../lib/tasks';
import { api } from './api';
import { phasorFigure } from './panels/phasors';
import { Ruler, bandKey } from './ruler';
import { Stack } from './stack';
import { headline } from './summary';
import { modeOptions } from './toolbar';
import type { View } from './view';

const sheet = { width: 1040, rowsHeight: 590 };
const mostRows = 300;

async function waveforms(view: View, stack: Stack): Promise<HTMLElement> {
  if (view.layout.rows.length > mostRows) throw new Error(t('At most {0} rows can be printed. Hide some first.', mostRows));
  const ruler = new Ruler(view);
  stack.arrange(sheet.width, sheet.rowsHeight);
  stack.expose(0, Infinity);
  await Promise.all([stack.fetchPictures(), stack.fetchValues()]);
  stack.draw();
  ruler.draw(stack.timeWidth);
  const { mode, secondary } = view.layout;
  const values = [modeOptions().find(([option]) => option === mode)?.[1], secondary ? t('Secondary') : t('Primary'), view.info.name].join('  ·  ');
  // A table's head is repeated on every sheet.
  const cell = (content: HTMLElement) => h('tr', {}, h('td', {}, content));
  const rows = h('table', { class: 'sheets' }, h('thead', {}, cell(ruler.element)), h('tbody', {}, cell(stack.element)));
  return h('section', {}, rows, h('div', { class: 'foot' }, bandKey(view), h('span', {}, values)));
}

/** Previews the view, or a report alone. */
export function preview(view: View, report?: string): void {
  const stack = new Stack(view, true);
  const paper = h('div', { class: 'paper' }, h('div', { class: 'headline' }, headline(view)));
  const part = (label: string, wanted: boolean, make: () => Promise<HTMLElement>) => {
    const place = paper.appendChild(h('div', { class: 'part' }));
    const toggle = (on: boolean) => {
      place.hidden = !on;
      if (on && !place.firstChild) attempt(async () => fill(place, await make()));
    };
    toggle(wanted);
    return checkbox(label, wanted, toggle);
  };
  const reportText = async () => report ?? (await api.report(view.info.reference, view.layout.location ?? undefined)).text;
  const choices = [
    part(t('Waveforms'), report === undefined, () => waveforms(view, stack)),
    part(t('Phasors'), false, async () => h('section', { class: 'figures' }, await Promise.all([phasorFigure(view, 0), phasorFigure(view, 1)]))),
    part(t('Report'), report !== undefined, async () => h('pre', { class: 'report' }, await reportText())),
  ];
  showPreview(paper, choices, () => stack.clear());
}
