// The side panel's edge, by which it is made wider or narrower.
import { h, styled } from '../../lib/dom';
import { clamp } from '../../lib/format';
import { t } from '../../lib/i18n';
import { coalesced } from '../../lib/tasks';
import type { View } from '../view';

const usualWidth = 328;
const leastWidth = 280;
/** What the oscillogram keeps. */
const leastRest = 560;
const keyStep = 24;

export function grip({ notes }: View, panel: HTMLElement): HTMLElement {
  let width = usualWidth;
  const element = h('div', { class: 'grip', role: 'separator', tabindex: 0, 'aria-orientation': 'vertical', 'aria-label': t('Width of the side panel') });
  const resize = (wanted: number) => {
    width = Math.round(clamp(wanted, leastWidth, Math.max(usualWidth, innerWidth - leastRest)));
    element.ariaValueNow = String(width);
    styled(panel, { '--side': `${width}px` });
  };
  const remember = coalesced(() => notes.keep('panel_width', [], width));
  element.addEventListener('pointerdown', (event) => element.setPointerCapture(event.pointerId));
  element.addEventListener('pointermove', (event) => {
    if (element.hasPointerCapture(event.pointerId)) resize(panel.getBoundingClientRect().right - event.clientX);
  });
  element.addEventListener('lostpointercapture', remember);
  element.addEventListener('dblclick', () => {
    resize(usualWidth);
    remember();
  });
  element.addEventListener('keydown', (event) => {
    const step = { ArrowLeft: keyStep, ArrowRight: -keyStep }[event.key];
    if (step === undefined) return;
    event.stopPropagation();
    resize(width + step);
    remember();
  });
  resize(notes.get('panel_width', []) ?? usualWidth);
  return element;
}
