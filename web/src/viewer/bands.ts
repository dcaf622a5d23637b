// Who supplied each stretch of a waveform, and where its samples cannot be trusted.
import { chartFont, ink } from '../charts/palette';
import { h } from '../lib/dom';
import { type Phrase, named } from '../lib/i18n';
import type { Band, Source } from './api';

const names: Record<string, Phrase> = {
  primary: 'primary',
  backup: 'backup',
  standby: 'cold standby',
  missing: 'missing',
  invalid: 'invalid',
  questionable: 'questionable',
  test: 'test',
  unsynchronised: 'not synchronised',
  interpolated: 'interpolated',
  seam: 'time seam',
};

/** Each kind has its own hatching as well as its colour. Lines are x0, y0, x1, y1 in a tile of 8. */
const looks: Record<string, { colour: string; lines: number[][] } | undefined> = {
  backup: { colour: '#2366d1', lines: [] },
  standby: { colour: '#0e7f8c', lines: [[0, 4, 4, 4]] },
  missing: { colour: '#59636f', lines: [[0, 0, 8, 8], [0, 8, 8, 0]] },
  invalid: { colour: '#d1342f', lines: [[0, 8, 8, 0]] },
  questionable: { colour: '#cf7a00', lines: [[0, 0, 8, 8]] },
  test: { colour: '#8a4bbd', lines: [[0, 4, 8, 4]] },
  unsynchronised: { colour: '#8a6d00', lines: [[3, 4, 5, 4]] },
  interpolated: { colour: '#b83280', lines: [[4, 0, 4, 8]] },
  seam: { colour: '#1f2328', lines: [[2, 0, 2, 8], [6, 0, 6, 8]] },
};

export const laneHeight = 14;

export const bandName = (kind: string) => named(names, kind);
const isPublisher = (band: Band) => band.kind === 'backup' || band.kind === 'standby';
export const bandText = (band: Band) => [band.publisher, bandName(band.kind)].filter(Boolean).join(' · ');

const tiles = new Map<string, HTMLCanvasElement>();

function tile(kind: string): HTMLCanvasElement {
  const canvas = tiles.get(kind) ?? h('canvas', { width: 8, height: 8 });
  const context = canvas.getContext('2d');
  if (tiles.has(kind) || !context) return canvas;
  const { colour, lines } = looks[kind] ?? { colour: ink.muted, lines: [] };
  context.fillStyle = `${colour}14`;
  context.fillRect(0, 0, 8, 8);
  context.strokeStyle = `${colour}55`;
  context.stroke(new Path2D(lines.map((line) => `M${line.join(' ')}`).join('')));
  tiles.set(kind, canvas);
  return canvas;
}

export function bandSample(kind: string): HTMLElement {
  const canvas = h('canvas', { class: 'band-sample', width: 24, height: 12 });
  const context = canvas.getContext('2d');
  if (context) {
    context.fillStyle = context.createPattern(tile(kind), 'repeat') ?? ink.grid;
    context.fillRect(0, 0, 24, 12);
  }
  return canvas;
}

/** The stretches that no other publisher, and no gap, covers. */
function primaryStretches(source: Source, from: number, to: number): Band[] {
  const stretches: Band[] = [];
  let reached = from;
  const others = source.bands.filter((band) => isPublisher(band) || band.kind === 'missing');
  for (const band of [...others, { from: to, to }]) {
    if (band.from > reached) stretches.push({ kind: 'primary', from: reached, to: band.from, publisher: source.primary || source.name });
    reached = Math.max(reached, band.to);
  }
  return stretches;
}

export interface Surface {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  from: number;
  to: number;
  x: (time: number) => number;
}

/** Paints a lane that names the publishers above the traces, and hatches the stretches behind them. */
export function paintBands({ context, width, height, from, to, x }: Surface, sources: Source[]): void {
  context.font = chartFont.replace('11px', '10px');
  context.textBaseline = 'middle';
  context.textAlign = 'left';
  sources.forEach((source, lane) => {
    const bands = source.bands.filter((band) => band.to > from && band.from < to);
    const ordered = [...primaryStretches({ ...source, bands }, from, to), ...bands.filter(isPublisher), ...bands.filter((band) => !isPublisher(band))];
    for (const band of ordered) {
      const left = Math.max(0, x(band.from));
      const span = Math.max(2, Math.min(width, x(band.to)) - left);
      const look = looks[band.kind];
      if (look) {
        context.fillStyle = context.createPattern(tile(band.kind), 'repeat') ?? ink.grid;
        context.fillRect(left, 0, span, height);
      }
      context.fillStyle = look?.colour ?? '#eef1f5';
      context.fillRect(left, lane * laneHeight, span, laneHeight - 1);
      const label = [bandText(band), band.publisher].find((text) => text && context.measureText(text).width + 8 < span);
      context.fillStyle = look ? ink.paper : ink.muted;
      context.fillText(label ?? '', left + 4, (lane + 0.5) * laneHeight);
    }
  });
}
