import { table } from '../lib/controls';
import { h, svg } from '../lib/dom';
import { degrees, multiple, plain, quantity } from '../lib/format';
import { t } from '../lib/i18n';
import { swatch } from './swatch';

export interface Phasor {
  name: string;
  unit: string;
  colour: string;
  magnitude: number | null;
  degrees: number | null;
}

const radius = 100;

function roundUp(value: number): number {
  const decade = 10 ** Math.floor(Math.log10(value));
  return decade * ([1, 1.5, 2, 3, 4, 5, 6, 8].find((step) => step * decade >= value) ?? 10);
}

/** The value at the outer circle, for each unit. */
function fullScales(phasors: Phasor[]): Map<string, number> {
  const scales = new Map<string, number>();
  for (const { unit, magnitude } of phasors) {
    if (magnitude) scales.set(unit, Math.max(scales.get(unit) ?? 0, roundUp(magnitude)));
  }
  return scales;
}

function grid(): SVGElement[] {
  const spokes = [0, 30, 60, 90, 120, 150].map((angle) =>
    svg('path', { d: `M${-radius} 0H${radius}`, transform: `rotate(${angle})`, class: angle % 90 === 0 ? 'axis' : 'grid' }),
  );
  return [...spokes, svg('circle', { r: radius / 2, class: 'grid' }), svg('circle', { r: radius, class: 'axis' })];
}

/** Voltages have open heads and currents filled ones, so that they differ without colour. */
function arrow({ unit, colour }: Phasor, length: number, angle: number): SVGElement {
  const head = Math.min(9, length);
  const filled = unit === 'A';
  return svg(
    'g',
    { transform: `rotate(${-angle})`, stroke: colour, 'stroke-width': filled ? 2.2 : 1.4, 'stroke-linejoin': 'round' },
    svg('path', { d: `M0 0H${length - (filled ? head : 0)}` }),
    svg('path', { d: `M${length - head} -3L${length} 0L${length - head} 3${filled ? 'z' : ''}`, fill: filled ? colour : 'none' }),
  );
}

/** Finds room for a label near an arrow's tip. */
function labelPlace(length: number, angle: number, taken: [number, number][]): [number, number] {
  const at = (reach: number, turn: number): [number, number] => {
    const radians = ((angle + turn) * Math.PI) / 180;
    return [(reach + 4) * Math.cos(radians), -reach * Math.sin(radians)];
  };
  const reach = Math.max(length + 11, 24);
  const candidates = [at(reach, 0), at(reach, 14), at(reach, -14), at(reach + 13, 0), at(reach, 28), at(reach, -28)];
  const free = candidates.find(([x, y]) => taken.every(([u, v]) => Math.abs(x - u) > 22 || Math.abs(y - v) > 11)) ?? at(reach, 0);
  taken.push(free);
  return free;
}

export function phasorDiagram(phasors: Phasor[]): SVGElement {
  const scales = fullScales(phasors);
  const taken: [number, number][] = [];
  const drawn = phasors.flatMap((phasor) => {
    const length = (radius * (phasor.magnitude ?? 0)) / (scales.get(phasor.unit) ?? 1);
    return phasor.degrees === null || length < 2 ? [] : [{ phasor, length, angle: phasor.degrees }];
  });
  const labels = drawn.map(({ phasor, length, angle }) => {
    const [x, y] = labelPlace(length, angle, taken);
    return svg('text', { x: x.toFixed(1), y: (y + 4).toFixed(1), class: 'label' }, phasor.name.slice(0, 10));
  });
  const captions = [...scales].map(([unit, full], line) => {
    const { factor, name } = multiple(full, unit);
    return svg('text', { x: -148, y: -104 + 13 * line, class: 'caption' }, `○ ${plain(full / factor)} ${name}`);
  });
  const arrows = drawn.map(({ phasor, length, angle }) => arrow(phasor, length, angle));
  const attributes = { class: 'diagram', viewBox: '-150 -120 300 240', role: 'img', 'aria-label': t('Phasor diagram') };
  return svg('svg', attributes, grid(), arrows, labels, captions);
}

export function phasorName({ name, colour }: Pick<Phasor, 'name' | 'colour'>): HTMLElement {
  return h('span', { class: 'named', title: name }, swatch(colour), h('span', {}, name));
}

export function phasorTable(phasors: Phasor[]): HTMLElement {
  const scales = fullScales(phasors);
  // The angle of next to nothing is noise.
  const angle = (phasor: Phasor) => ((phasor.magnitude ?? 0) > (scales.get(phasor.unit) ?? 0) / 1e5 ? phasor.degrees : null);
  const rows = phasors.map((phasor) => [phasorName(phasor), quantity(phasor.magnitude, phasor.unit), degrees(angle(phasor))]);
  return table([t('Signal'), { number: t('RMS') }, { number: t('Angle') }], rows, { class: 'dense' });
}
