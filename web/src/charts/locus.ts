// The R-X plane.
import { svg } from '../lib/dom';
import { plain, ticks, unitName } from '../lib/format';
import { t } from '../lib/i18n';
import { type Dash, dashes, ink } from './palette';

type Point = [r: number, x: number] | null;

export interface Locus {
  name: string;
  colour: string;
  dash: Dash;
  points: Point[];
  cursors: Point[];
}

interface Zone {
  name: string;
  seconds?: number;
  outline: [r: number, x: number][];
}

const size = 300;

/** Draws loci in a square that reaches the given ohms from the origin, with most room for the first quadrant. */
export function locusDiagram(loci: Locus[], line: Point, zones: Zone[], reach: number): SVGElement {
  const low = -0.6 * reach;
  const x = (ohms: number) => Math.max(-1e5, Math.min(1e5, ((ohms - low) / (reach - low)) * size));
  const y = (ohms: number) => size - x(ohms);
  const path = (points: Point[]) => points.map((point, place) => (point ? `${points[place - 1] ? 'L' : 'M'}${x(point[0]).toFixed(1)} ${y(point[1]).toFixed(1)}` : '')).join('');
  const grid = ticks(low, reach, 7).map((ohms) => [
    svg('path', { d: `M${x(ohms)} 0V${size}M0 ${y(ohms)}H${size}`, class: ohms === 0 ? 'axis' : 'grid' }),
    ohms !== 0 && Math.abs(x(ohms) - size / 2) < size / 2 - 14 && [
      svg('text', { x: x(ohms), y: y(0) + 12, class: 'caption middle' }, plain(ohms)),
      svg('text', { x: x(0) - 4, y: y(ohms) + 3, class: 'caption end' }, plain(ohms)),
    ],
  ]);
  const taken: { x: number; y: number }[] = [];
  const areas = zones.map(({ name, seconds, outline }) => {
    // The name stands at the upper right of a zone that looks ahead, and at the lower right of one that looks back.
    const merit = ([r, reactance]: [number, number]) => Math.abs(reactance) + 0.7 * r;
    const [r, reactance] = outline.reduce((best, corner) => (merit(corner) > merit(best) ? corner : best));
    const label = seconds === undefined ? name : `${name}, ${plain(seconds)} ${unitName('s')}`;
    const place = { x: Math.min(x(r) + 3, size - 6 * label.length), y: y(reactance) + (reactance > 0 ? -2 : 10) };
    while (taken.some((other) => Math.abs(other.x - place.x) < 50 && Math.abs(other.y - place.y) < 11)) place.y -= 3;
    taken.push(place);
    return [svg('path', { d: `${path(outline)}Z`, class: 'zone' }), svg('text', { ...place, class: 'caption zone-name' }, label)];
  });
  const curves = loci.map(({ name, colour, dash, points, cursors }) => [
    svg('path', { d: path(points), stroke: colour, fill: 'none', 'stroke-width': 1.4, 'stroke-dasharray': dashes[dash].join(' ') }),
    cursors.map((point, which) => point && [
      svg('circle', { cx: x(point[0]), cy: y(point[1]), r: 3.5, stroke: colour, fill: which === 0 ? colour : ink.paper }),
      which === 0 && svg('text', { x: x(point[0]) + 7, y: y(point[1]) - 5, class: 'label start' }, name),
    ]),
  ]);
  return svg(
    'svg',
    { class: 'diagram framed', viewBox: `0 0 ${size} ${size}`, role: 'img', 'aria-label': t('Impedance loci') },
    grid,
    areas,
    svg('text', { x: size - 4, y: y(0) - 5, class: 'caption end' }, `R, ${unitName('Ω')}`),
    svg('text', { x: x(0) + 5, y: 12, class: 'caption' }, `X, ${unitName('Ω')}`),
    line && [
      svg('path', { d: path([[0, 0], line]), stroke: ink.muted, 'stroke-width': 3, opacity: 0.5 }),
      svg('text', { x: x(line[0]) + 5, y: y(line[1]), class: 'caption' }, t('line')),
    ],
    curves,
  );
}
