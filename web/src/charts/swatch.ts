import { svg } from '../lib/dom';
import { type Dash, dashes } from './palette';

/** A sample of a trace's line, for a legend. */
export function swatch(colour: string, dash: Dash = 'solid'): SVGElement {
  const line = svg('path', { d: 'M0 4h16', stroke: colour, 'stroke-width': 2.5, 'stroke-dasharray': dashes[dash].join(' ') });
  return svg('svg', { class: 'swatch', viewBox: '0 0 16 8', 'aria-hidden': true }, line);
}
