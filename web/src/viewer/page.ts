// Opens the record that a URL names, and keeps the URL in step with the view.
import { button } from '../lib/controls';
import { download, h } from '../lib/dom';
import { messageOf } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import { reloading } from '../lib/reload';
import { addressOf, changesOf, layoutIn, referenceIn } from './address';
import { type Meaning, type RecordInfo, api } from './api';
import { openingLayout } from './arrange';
import { onSamples } from './commands';
import { listenToKeys } from './keyboard';
import { type Layout, fitted, layoutKeys, layoutVersion, overlay } from './layout';
import { showMerge } from './merge';
import { Notes } from './notes';
import { faultSwitch, notices } from './notices';
import { oscillogram, pictureDrawn } from './oscillogram';
import { sidePanel } from './panels/side';
import { preview } from './print';
import { describeWithRatios } from './ratios';
import { showReport } from './report';
import { summary } from './summary';
import { toolbar } from './toolbar';
import { View } from './view';

/** Learns the unit of each derived signal, and drops those that this record cannot give. */
async function understood(info: RecordInfo, layout: Layout, notes: Notes, problems: string[]): Promise<View> {
  const meanings = new Map<string, Meaning>();
  const derived = Object.fromEntries(layout.derived.map(({ id, expression }) => [id, expression]));
  for (const { id, name } of layout.derived) {
    try {
      meanings.set(id, await api.check({ record: info.reference, secondary: false, derived, signal: id }));
    } catch (error) {
      problems.push(`${name}: ${messageOf(error)}`);
    }
  }
  return new View(info, fitted({ ...layout, derived: layout.derived.filter(({ id }) => meanings.has(id)) }, info, problems), meanings, notes);
}

function keepAddress(view: View, opening: Layout, signal: AbortSignal): void {
  // Browsers limit how often a page may change its history.
  let timer = 0;
  let write: (() => void) | undefined;
  addEventListener(reloading, () => write?.(), { signal });
  view.watch(layoutKeys, signal, () => {
    clearTimeout(timer);
    const before = location.hash;
    write = () => {
      if (signal.aborted || location.hash !== before) return;
      history.replaceState(null, '', addressOf(view.info.asked, changesOf(view.layout, opening)));
    };
    timer = window.setTimeout(write, 200);
  });
}

async function save({ info, layout }: View): Promise<void> {
  download(`${info.name}.cff`, await api.save(info.reference, { version: layoutVersion, ...layout }));
}

/** Locates the fault with the layout's line data, or else with those that were entered for an earlier record. */
async function locate(view: View, problems: string[]): Promise<void> {
  const location = view.layout.location ?? view.location;
  if (!location || view.info.pending) return;
  try {
    view.setFault((await api.locate(view.info.reference, location)).fault);
    view.change({ location });
  } catch (error) {
    problems.push(messageOf(error));
  }
}

async function show(info: RecordInfo, notes: Notes, query: URLSearchParams, signal: AbortSignal, problems: string[]): Promise<HTMLElement> {
  const usual = openingLayout(info);
  usual.cursors = await onSamples(info, usual.cursors);
  const opening = info.layout === null ? usual : overlay(usual, info.layout, problems);
  const view = await understood(info, overlay(opening, layoutIn(query), problems), notes, problems);
  const { window, location: given } = view.layout;
  if (window[0] < info.start || window[1] > info.end) view.show(window);
  await locate(view, problems);
  const remembered = given === null ? view.layout.location : null;
  if (signal.aborted) return h('div');

  keepAddress(view, { ...opening, location: remembered ?? opening.location }, signal);
  listenToKeys(view, signal);
  document.title = `${info.name} · svrec`;
  const actions = [
    button([icon('report'), t('Report')], () => attempt(() => showReport(view))),
    button([icon('merge'), t('Merge')], () => attempt(() => showMerge(view))),
    button([icon('save'), t('Save')], () => attempt(() => save(view)), { title: t('One COMTRADE file with this layout and its marks') }),
    button([icon('print'), t('Print')], () => preview(view)),
  ];
  const waveforms = oscillogram(view, signal);
  // A large record's waveforms do not wait for the panel, which lists all its equipment.
  const drawn = info.pending ? new Promise((resolve) => waveforms.addEventListener(pictureDrawn, resolve, { once: true })) : undefined;
  const body = h('div', { class: 'workspace' }, waveforms, sidePanel(view, signal, drawn));
  return h('div', { class: 'viewer' }, summary(view, signal, actions), faultSwitch(info), notices(view, remembered !== null, problems), toolbar(view, signal), body);
}

export async function viewerPage(query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const problems: string[] = [];
  const loading = Notes.load(problems);
  const [info, notes] = await Promise.all([describeWithRatios(referenceIn(query), loading, true), loading, document.fonts.load('11px Inter', 'AяΔ')]);
  if (!info.pending) return show(info, notes, query, signal, problems);

  // A large record is drawn first and analysed after. What the user changes meanwhile is in the URL, and stays.
  const hurried = new AbortController();
  signal.addEventListener('abort', () => hurried.abort());
  const first = await show(info, notes, query, hurried.signal, [...problems]);
  const complete = async () => {
    const analysed = await api.describe(info.asked);
    if (signal.aborted) return;
    hurried.abort();
    first.replaceWith(await show(analysed, notes, new URLSearchParams(location.hash.split('?')[1]), signal, problems));
  };
  first.addEventListener(pictureDrawn, () => attempt(complete), { once: true });
  return first;
}
