// The time axis above the rows, and the map of the whole record below them.
import { fill, h, styled } from '../lib/dom';
import { plain, quantity, unitName } from '../lib/format';
import { t } from '../lib/i18n';
import { bandName, bandSample } from './bands';
import type { Span } from './layout';
import { timeTicks } from './plot';
import type { View } from './view';

const share = (time: number, [from, to]: Span) => (time - from) / (to - from);
const percent = (part: number) => `${(100 * part).toFixed(3)}%`;

export function stretch(element: HTMLElement, [from, to]: Span, within: Span): HTMLElement {
  return styled(element, { left: percent(share(from, within)), width: percent(share(to, within) - share(from, within)) });
}

export class Ruler {
  readonly scale = h('div', { class: 'scale' });
  private readonly corner = h('div', { class: 'corner' });
  readonly element = h('div', { class: 'ruler' }, this.corner, this.scale);

  constructor(private readonly view: View) {}

  draw(width: number): void {
    const { view } = this;
    const { window, cursors } = view.layout;
    const place = (element: HTMLElement, time: number) => time >= window[0] && time <= window[1] && styled(element, { left: percent(share(time, window)) });
    const covered = (time: number) => cursors.some((cursor) => Math.abs(share(cursor, window) - share(time, window)) * width < 22);
    const clear = (time: number) => Math.abs(share(time, window) - 0.5) * width < width / 2 - 14;
    const ticks = timeTicks(window, width).filter((time) => clear(time) && !covered(time));
    const interval = Math.abs(cursors[0] - cursors[1]);
    fill(
      styled(this.scale, { width: `${width}px` }),
      view.fault && stretch(h('div', { class: 'fault-span', title: t('Fault') }), [view.fault.from, view.fault.to], window),
      ticks.map((time) => place(h('span', { class: 'tick' }, plain(time * 1000)), time)),
      place(h('span', { class: 'trigger', title: t('Trigger') }), 0),
      cursors.map((time, which) => place(h('b', { class: `flag cursor-${which + 1}` }, String(which + 1)), time)),
    );
    fill(
      this.corner,
      h('span', { class: 'interval', title: interval > 0 && `1/Δ = ${quantity(1 / interval, 'Hz')}` }, `Δ ${view.timeText(interval)}`),
      cursors.map((time, which) => h('span', { class: `time cursor-${which + 1}`, title: t('Cursor {0}', which + 1) }, view.timeText(time))),
      h('span', { class: 'unit' }, unitName('ms')),
    );
  }
}

/** The whole record as a bar, with the fault and the part in sight. */
export function drawMap(element: HTMLElement, view: View): void {
  const whole: Span = [view.info.start, view.info.end];
  fill(
    element,
    view.fault && stretch(h('div', { class: 'fault-span' }), [view.fault.from, view.fault.to], whole),
    stretch(h('div', { class: 'window' }), view.layout.window, whole),
  );
}

/** Explains the hatchings that this record has. */
export function bandKey(view: View): HTMLElement {
  const kinds = new Set(view.info.sources.flatMap((source) => source.bands.map((band) => band.kind)));
  return h('div', { class: 'band-key' }, [...kinds].map((kind) => h('span', {}, bandSample(kind), bandName(kind))));
}
