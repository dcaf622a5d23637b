// Opens the record that a URL names, and keeps the URL in step with the view.
import { button } from '../lib/controls';
import { download, h } from '../lib/dom';
import { messageOf } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import { addressOf, changesOf, layoutIn, referenceIn } from './address';
import { type Meaning, type RecordInfo, api } from './api';
import { openingLayout } from './arrange';
import { onSamples } from './commands';
import { listenToKeys } from './keyboard';
import { type Layout, fitted, layoutKeys, layoutVersion, overlay } from './layout';
import { showMerge } from './merge';
import { oscillogram } from './oscillogram';
import { sidePanel } from './panels/side';
import { preview } from './print';
import { showReport } from './report';
import { notices, summary } from './summary';
import { toolbar } from './toolbar';
import { View } from './view';

/** Learns the unit of each derived signal, and drops those that this record cannot give. */
async function understood(info: RecordInfo, layout: Layout, problems: string[]): Promise<View> {
  const meanings = new Map<string, Meaning>();
  const derived = Object.fromEntries(layout.derived.map(({ id, expression }) => [id, expression]));
  for (const { id, name } of layout.derived) {
    try {
      meanings.set(id, await api.check({ record: info.reference, secondary: false, derived, signal: id }));
    } catch (error) {
      problems.push(`${name}: ${messageOf(error)}`);
    }
  }
  return new View(info, fitted({ ...layout, derived: layout.derived.filter(({ id }) => meanings.has(id)) }, info, problems), meanings);
}

function keepAddress(view: View, opening: Layout, signal: AbortSignal): void {
  // Browsers limit how often a page may change its history.
  let timer = 0;
  view.watch(layoutKeys, signal, () => {
    clearTimeout(timer);
    const before = location.hash;
    const write = () => {
      if (signal.aborted || location.hash !== before) return;
      history.replaceState(null, '', addressOf(view.info.asked, changesOf(view.layout, opening)));
    };
    timer = window.setTimeout(write, 200);
  });
}

async function save({ info, layout }: View): Promise<void> {
  download(`${info.name}.cff`, await api.save(info.reference, { version: layoutVersion, ...layout }));
}

export async function viewerPage(query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const [info] = await Promise.all([api.describe(referenceIn(query)), document.fonts.load('11px Inter', 'Aя')]);
  const problems: string[] = [];
  const usual = openingLayout(info);
  usual.cursors = await onSamples(info, usual.cursors);
  const opening = info.layout === null ? usual : overlay(usual, info.layout, problems);
  const view = await understood(info, overlay(opening, layoutIn(query), problems), problems);
  const { window, location } = view.layout;
  if (window[0] < info.start || window[1] > info.end) view.show(window);
  if (location) await api.locate(info.reference, location).then(({ fault }) => view.setFault(fault), (error: unknown) => problems.push(messageOf(error)));

  keepAddress(view, opening, signal);
  listenToKeys(view, signal);
  document.title = `${info.name} · svrec`;
  const actions = [
    button([icon('report'), t('Report')], () => attempt(() => showReport(view))),
    button([icon('merge'), t('Merge')], () => attempt(() => showMerge(view))),
    button([icon('save'), t('Save')], () => attempt(() => save(view)), { title: t('One COMTRADE file with this layout and its marks') }),
    button([icon('print'), t('Print')], () => preview(view)),
  ];
  const body = h('div', { class: 'workspace' }, oscillogram(view, signal), sidePanel(view, signal));
  return h('div', { class: 'viewer' }, summary(view, signal, actions), notices(view, problems), toolbar(view, signal), body);
}
