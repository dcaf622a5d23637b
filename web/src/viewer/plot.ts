// One row's picture.
import uPlot from 'uplot';
import { chartFont, dashes, ink } from '../charts/palette';
import { clamp, multiple, plain, ticks } from '../lib/format';
import type { Source, Trace } from './api';
import { type Surface, laneHeight, paintBands } from './bands';
import type { Mark, Span } from './layout';
import type { DrawnSignal } from './view';

export const axisWidth = 54;
const lineWidth = 1.25;
/** In a longer window the waves run together. Hairlines look the same there, and a browser draws them many times faster. */
const denseSeconds = 0.6;

export interface Picture {
  times: Float64Array;
  series: Trace[];
}

/** A mark on this row, with the lines of text that go beside it. */
export interface PlacedMark extends Mark {
  lines: string[];
}

export interface Scene {
  window: Span;
  /** By unit. */
  ranges: Map<string, Span>;
  marks: PlacedMark[];
}

export const timeTicks = ([from, to]: Span, width: number) => ticks(from, to, width / 64);

function label(context: CanvasRenderingContext2D, text: string, x: number, y: number, colour: string): void {
  context.lineWidth = 3;
  context.strokeStyle = ink.paper;
  context.strokeText(text, x, y);
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

export class Plot {
  private readonly chart: uPlot;
  private readonly analogs: DrawnSignal[];
  private readonly sources: Source[];
  private picture: Picture | undefined;
  private scene: Scene = { window: [0, 1], ranges: new Map(), marks: [] };

  constructor(
    target: HTMLElement,
    private readonly signals: DrawnSignal[],
    size: { width: number; height: number },
  ) {
    this.analogs = signals.filter((signal) => !signal.discrete);
    this.sources = [...new Set(signals.flatMap((signal) => signal.sources))].slice(0, 3);
    this.chart = new uPlot(this.options(size), [[], ...this.analogs.map(() => [])], target);
  }

  show(picture: Picture | undefined, scene: Scene): void {
    this.scene = scene;
    const dense = scene.window[1] - scene.window[0] > denseSeconds;
    for (const series of this.chart.series) series.width = dense ? 1 / devicePixelRatio : lineWidth;
    this.chart.batch(() => {
      if (picture && picture !== this.picture) {
        this.picture = picture;
        const traces = picture.series.filter((_, place) => !this.signals[place]?.discrete);
        this.chart.setData([picture.times, ...traces.map(({ values }) => Array.from(values, (value) => (Number.isNaN(value) ? null : value)))], false);
      }
      for (const [unit, [min, max]] of scene.ranges) this.chart.setScale(`y${unit}`, { min, max });
      this.chart.setScale('x', { min: scene.window[0], max: scene.window[1] });
      this.chart.redraw(false, true);
    });
  }

  destroy(): void {
    this.chart.destroy();
  }

  private options({ width, height }: { width: number; height: number }): uPlot.Options {
    const units = this.analogs.map(({ unit }) => unit);
    const grid = { stroke: ink.grid, width: 1 };
    const series = this.analogs.map((signal): uPlot.Series => ({
      scale: `y${signal.unit}`,
      stroke: signal.colour,
      width: lineWidth,
      dash: dashes[signal.dash].map((length) => length * devicePixelRatio),
      pxAlign: false,
      points: { size: 3.5, space: 9, fill: signal.colour },
    }));
    return {
      width,
      height,
      padding: [this.sources.length * laneHeight, 0, 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: { x: { time: false, auto: false, range: () => this.scene.window }, ...Object.fromEntries(units.map((unit) => [`y${unit}`, { auto: false }])) },
      series: [{}, ...series],
      axes: [
        { size: 0, grid, ticks: { show: false }, splits: (chart) => timeTicks(this.scene.window, chart.bbox.width / devicePixelRatio), values: () => [] },
        units[0] === undefined ? { show: false } : { ...this.valueAxis(units[0], height), grid },
      ],
      hooks: {
        drawClear: [() => this.paint((surface) => paintBands(surface, this.sources))],
        draw: [() => this.paint((surface) => this.paintOver(surface))],
      },
    };
  }

  private valueAxis(unit: string, height: number): uPlot.Axis {
    return {
      scale: `y${unit}`,
      size: axisWidth,
      gap: 4,
      font: chartFont.replace('11px', '10px'),
      stroke: ink.muted,
      ticks: { show: false },
      space: 1,
      splits: (_chart, _axis, min, max) => {
        const inset = ((max - min) * 6) / height;
        return ticks(min + inset, max - inset, Math.min(height / 22, 9));
      },
      values: (_chart, splits) => {
        const { factor, name } = multiple(Math.max(...splits.map(Math.abs)), unit);
        return splits.map((value, place) => `${plain(value / factor)}${place === splits.length - 1 && name.length <= 4 ? ` ${name}` : ''}`.trimEnd());
      },
    };
  }

  /** Lends the plotting area, in CSS pixels from its left edge and the row's top. */
  private paint(painter: (surface: Surface) => void): void {
    const { ctx: context, bbox, height } = this.chart;
    const width = bbox.width / devicePixelRatio;
    const [from, to] = this.scene.window;
    context.save();
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, bbox.left, 0);
    context.beginPath();
    context.rect(0, 0, width, height);
    context.clip();
    context.setLineDash([]);
    painter({ context, width, height, from, to, x: (time) => ((time - from) / (to - from)) * width });
    context.restore();
  }

  private paintOver(surface: Surface): void {
    Object.assign(surface.context, { font: `600 ${chartFont}`, textBaseline: 'middle', lineJoin: 'round' });
    this.signals.forEach((signal, place) => {
      const values = this.picture?.series[place]?.values;
      if (values && signal.discrete) this.paintStates(surface, signal, values);
    });
    if (this.signals.length > 1) this.paintTags(surface);
    surface.context.font = chartFont;
    for (const mark of this.scene.marks) this.paintMark(surface, mark);
  }

  /** A thin line for 0 and a bar for 1. Overlaid discretes share the row's foot, a lane each. */
  private paintStates({ context, height, x }: Surface, signal: DrawnSignal, values: Float32Array): void {
    const times = this.picture?.times ?? [];
    const discretes = this.signals.filter(({ discrete }) => discrete);
    const lane = this.analogs.length > 0 ? 10 : height / discretes.length;
    const middle = Math.round(height - lane * (discretes.length - discretes.indexOf(signal) - 0.5));
    const bar = Math.min(10, lane - 2);
    context.fillStyle = signal.colour;
    let since = 0;
    for (let point = 1; point <= values.length; point++) {
      if (point < values.length && Object.is(values[point], values[since])) continue;
      const [left, right] = [x(times[since] ?? 0), x(times[Math.min(point, values.length - 1)] ?? 0)];
      if (values[since] === 1) context.fillRect(left, middle - bar / 2, Math.max(1.5, right - left), bar);
      else if (values[since] === 0) context.fillRect(left, middle, right - left, 1);
      since = point;
    }
  }

  /** Names each trace at a crest, the largest first and each clear of the others, so that colour is not the only key. */
  private paintTags({ context, width, height, x }: Surface): void {
    const { times = [], series = [] } = this.picture ?? {};
    const slots = Math.max(this.analogs.length, Math.floor(width / 70));
    const top = this.sources.length * laneHeight;
    const crests = this.signals.flatMap((signal, place) => {
      const bySlot = new Map<number, { signal: DrawnSignal; at: number; value: number }>();
      (signal.discrete ? undefined : series[place])?.values.forEach((value, point) => {
        const at = x(times[point] ?? 0);
        const slot = Math.floor((at / width) * slots);
        const central = Math.abs((at / width) * slots - slot - 0.5) < 0.35;
        if (central && slot >= 0 && slot < slots && value > (bySlot.get(slot)?.value ?? -Infinity)) bySlot.set(slot, { signal, at, value });
      });
      return [...bySlot.values()].map((crest) => ({ ...crest, y: top + this.chart.valToPos(crest.value, `y${signal.unit}`) }));
    });
    const placed = new Map<DrawnSignal, { middle: number; half: number }>();
    context.textAlign = 'center';
    for (const { signal, at, y } of crests.sort((a, b) => Math.round(a.y / 10) - Math.round(b.y / 10))) {
      if (placed.has(signal)) continue;
      const text = `${signal.inverted ? '−' : ''}${signal.short.slice(0, 14)}`;
      const half = context.measureText(text).width / 2 + 6;
      const middle = clamp(at, half, width - half);
      if ([...placed.values()].some((other) => Math.abs(other.middle - middle) < other.half + half)) continue;
      placed.set(signal, { middle, half });
      label(context, text, middle, clamp(y - 7, top + 7, height - 7), signal.colour);
    }
  }

  private paintMark({ context, width, height, x }: Surface, mark: PlacedMark): void {
    const [left, right] = [Math.round(x(mark.at)), Math.round(x(mark.to ?? mark.at))];
    if (right < 0 || left > width) return;
    context.fillStyle = `${ink.mark}12`;
    context.fillRect(left, 0, right - left, height);
    context.fillStyle = ink.mark;
    for (const edge of [left, right]) context.fillRect(edge, 0, 1, height);
    const box = Math.max(0, ...mark.lines.map((line) => context.measureText(line).width)) + 8;
    const start = left + box > width ? left - box : Math.max(left, 0) + 1;
    context.textAlign = 'left';
    mark.lines.forEach((line, index) => {
      const top = height - 2 - (mark.lines.length - index) * 14;
      context.fillStyle = '#f6f0fbee';
      context.fillRect(start, top, box, 14);
      context.fillStyle = ink.mark;
      context.fillText(line, start + 4, top + 7.5);
    });
  }
}
