// The tabs beside the oscillogram.
import { type Option, button, field, select } from '../../lib/controls';
import { type Child, fill, h, rebuild } from '../../lib/dom';
import { type Phrase, t } from '../../lib/i18n';
import { showEquipment } from '../commands';
import { type PanelName, panels } from '../layout';
import type { View } from '../view';
import { factsPanel } from './facts';
import { grip } from './grip';
import { locationPanel } from './location';
import { locusPanel } from './locus';
import { marksPanel } from './marks';
import { phasorsPanel } from './phasors';
import { signalsPanel } from './signals';
import { spectrumPanel } from './spectrum';

const tabs: Record<PanelName, { label: Phrase; make: (view: View, signal: AbortSignal) => Child; ofEquipment?: true }> = {
  signals: { label: 'Signals', make: signalsPanel },
  phasors: { label: 'Phasors', make: phasorsPanel, ofEquipment: true },
  spectrum: { label: 'Spectrum', make: spectrumPanel },
  locus: { label: 'R–X', make: locusPanel, ofEquipment: true },
  location: { label: 'Location', make: locationPanel, ofEquipment: true },
  marks: { label: 'Marks', make: marksPanel },
  facts: { label: 'Facts', make: factsPanel },
};

function equipmentChoice(view: View): Child {
  const options = view.info.groups.flatMap(({ name, voltage, currents }, place): Option<number>[] =>
    voltage >= 0 || currents.length > 0 ? [[place, name || t('Other signals')]] : [],
  );
  return options.length > 1 && field(t('Equipment'), select(options, view.layout.group, (group) => showEquipment(view, group)));
}

/** The tabs are there at once, and what they hold when `ready` is. */
export function sidePanel(view: View, signal: AbortSignal, ready?: Promise<unknown>): HTMLElement {
  const list = h('div', { class: 'tabs', role: 'tablist' });
  const body = h('div', { class: 'panel', role: 'tabpanel' });
  const element = h('aside', { class: 'side' }, list, body);
  element.append(grip(view, element));
  let shown = new AbortController();
  signal.addEventListener('abort', () => shown.abort());
  let waiting = ready !== undefined;
  const draw = () => {
    const { panel } = view.layout;
    shown.abort();
    shown = new AbortController();
    element.hidden = panel === null;
    rebuild(list, panels.map((name) => button(t(tabs[name].label), () => view.change({ panel: name }), { role: 'tab', 'aria-selected': name === panel })));
    if (panel === null || waiting) fill(body);
    else rebuild(body, tabs[panel].ofEquipment && equipmentChoice(view), tabs[panel].make(view, shown.signal));
  };
  view.watch(['panel', 'group'], signal, draw);
  void ready?.then(() => {
    waiting = false;
    if (!signal.aborted) draw();
  });
  return element;
}
