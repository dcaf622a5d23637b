// The rows of the oscillogram. Only those in sight are built, fetched and drawn.
import { fill, h, styled } from '../lib/dom';
import { clamp, degrees, quantity } from '../lib/format';
import { type Reading, api } from './api';
import { isDiscreteRow } from './arrange';
import { type Legend, legend, valueText } from './legend';
import type { Row, Span } from './layout';
import { type Picture, type PlacedMark, Plot, axisWidth } from './plot';
import { extend, rangeOf } from './scales';
import type { DrawnSignal, View } from './view';

/** From the stack's left edge to the start of the time axis. */
export const gutter = 312;
const lineHeight = 18;
const signalsPerRequest = 256;

interface Strip {
  row: Row;
  element: HTMLElement;
  top: number;
  height: number;
}

interface LiveStrip extends Strip, Omit<Legend, 'element'> {
  signals: DrawnSignal[];
  plot: Plot;
  /** Names what is drawn, for the store of pictures. */
  key: string;
}

function heights(rows: Row[], available: number): number[] {
  const least = (row: Row) => (isDiscreteRow(row) ? row.signals.length * lineHeight + 3 : Math.max(72, row.signals.length * lineHeight + 28));
  const discretes = rows.filter(isDiscreteRow);
  const forDiscretes = Math.min(available * 0.4, discretes.reduce((sum, row) => sum + least(row), 0));
  const share = Math.min(600, Math.floor((available - forDiscretes) / (rows.length - discretes.length)));
  return rows.map((row) => (isDiscreteRow(row) ? least(row) : Math.max(least(row), share)));
}

/** Splits strips so that no request names too many signals. */
function batches(strips: LiveStrip[]): LiveStrip[][] {
  const all: LiveStrip[][] = [];
  let room = 0;
  for (const strip of strips) {
    if (room < strip.signals.length) {
      all.push([]);
      room = signalsPerRequest;
    }
    all.at(-1)?.push(strip);
    room -= strip.signals.length;
  }
  return all;
}

const expressionsOf = (strips: LiveStrip[]) => strips.flatMap((strip) => strip.signals.map((signal) => signal.expression));

export class Stack {
  readonly element = h('div', { class: 'stack' });
  private strips: Strip[] = [];
  private live = new Map<Strip, LiveStrip>();
  private pictures = new Map<string, Picture>();
  private pinned = new Map<string, Reading>();
  private width = 0;

  constructor(
    private readonly view: View,
    private readonly forPaper = false,
  ) {}

  get timeWidth(): number {
    return Math.max(50, this.width - gutter);
  }

  rowAt(node: EventTarget | null): Strip | undefined {
    return node instanceof Node ? [...this.live.keys()].find(({ element }) => element.contains(node)) : undefined;
  }

  /** Lays the rows out anew. Analog ones share the height that is available. */
  arrange(width: number, available: number): void {
    this.clear();
    this.width = width;
    const { rows } = this.view.layout;
    const sizes = heights(rows, available);
    let top = 0;
    this.strips = rows.map((row, place) => {
      const height = sizes[place] ?? 0;
      const element = styled(h('div', { class: isDiscreteRow(row) ? 'row discrete' : 'row' }), { height: `${height}px` });
      top += height;
      return { row, element, height, top: top - height };
    });
    fill(this.element, this.strips.map(({ element }) => element));
    styled(this.element, { '--time-width': `${this.timeWidth}px` });
  }

  clear(): void {
    for (const { plot } of this.live.values()) plot.destroy();
    this.live.clear();
  }

  /** Builds the rows between two offsets from the top, and frees the others. */
  expose(from: number, to: number): void {
    for (const strip of this.strips) {
      const wanted = strip.top + strip.height >= from && strip.top <= to;
      const live = this.live.get(strip);
      if (wanted && !live) this.live.set(strip, this.build(strip));
      if (!wanted && live) {
        live.plot.destroy();
        fill(strip.element);
        this.live.delete(strip);
      }
    }
    this.showSelection();
  }

  private build(strip: Strip): LiveStrip {
    const { view } = this;
    const signals = view.drawn(strip.row.signals, this.forPaper || view.layout.dashed);
    const { element, cells } = legend(view, strip.row, signals);
    const target = h('div', { class: 'plot' });
    fill(strip.element, element, target, h('div', { class: 'cursors' }, h('i'), h('i')));
    const size = { width: this.timeWidth + (isDiscreteRow(strip.row) ? 0 : axisWidth), height: strip.height - 1 };
    const key = JSON.stringify([signals.map(({ expression }) => expression), view.layout.mode, view.scope]);
    return { ...strip, signals, cells, key, plot: new Plot(target, signals, size) };
  }

  /** Highlights the selected rows, and may scroll to one if none is in sight. */
  showSelection(scroll = false): void {
    const selected = this.strips.filter(({ row }) => row.signals.some((id) => this.view.selection.has(id)));
    if (scroll && !selected.some(({ element }) => element.contains(document.activeElement))) selected.at(-1)?.element.scrollIntoView({ block: 'nearest' });
    for (const [strip, { element }] of this.live) element.classList.toggle('selected', !this.forPaper && selected.includes(strip));
  }

  placeCursors(): void {
    const { window, cursors } = this.view.layout;
    const offset = (time: number) => `${clamp(Math.round(((time - window[0]) / (window[1] - window[0])) * this.timeWidth), -9, this.width)}px`;
    styled(this.element, { '--cursor-1': offset(cursors[0]), '--cursor-2': offset(cursors[1]) });
  }

  /** Draws with the pictures at hand, which cover more than the window, so panning does not wait for the server. */
  draw(): void {
    const { window, common_scale } = this.view.layout;
    const common = new Map<string, Span>();
    const strips = [...this.live.values()].map((strip) => ({ ...strip, picture: this.pictures.get(strip.key) }));
    for (const { signals, picture } of strips) extend(common, signals, picture?.series ?? []);
    for (const strip of strips) {
      const extents = common_scale ? common : extend(new Map(), strip.signals, strip.picture?.series ?? []);
      const units = strip.signals.filter(({ discrete }) => !discrete).map(({ unit }) => unit);
      const ranges = new Map(units.map((unit) => [unit, rangeOf(extents.get(unit), unit, strip.row.gain ?? 1, this.view.info.frequency)]));
      strip.plot.show(strip.picture, { window, ranges, marks: this.marksOn(strip) });
      strip.element.classList.toggle('drawn', strip.picture !== undefined);
    }
    this.placeCursors();
  }

  private marksOn({ signals, row }: LiveStrip): PlacedMark[] {
    const { marks, rows } = this.view.layout;
    return marks.flatMap((mark) => {
      const marked = (id: string) => mark.signals?.includes(id) ?? true;
      if (!row.signals.some(marked)) return [];
      const first = rows.find((other) => other.signals.some(marked)) === row;
      const length = mark.to === undefined ? this.view.timeText(mark.at) : `Δ ${this.view.timeText(mark.to - mark.at)}`;
      const readings = signals.flatMap((signal) => {
        const reading = mark.kind === 'reading' && marked(signal.id) && this.pinned.get(`${mark.at} ${signal.expression}`);
        return reading && !signal.discrete ? [`${signal.short} ${phasorText(reading, signal.unit)}`] : [];
      });
      return [{ ...mark, lines: [...(first ? [`${mark.text}  ${length}`] : []), ...readings] }];
    });
  }

  async fetchPictures(): Promise<void> {
    const { scope, layout } = this.view;
    const [from, to] = layout.window;
    const margin = this.forPaper ? 0 : (to - from) / 2;
    const columns = Math.round(2 * this.timeWidth * Math.min(devicePixelRatio, 2));
    const pictures = new Map<string, Picture>();
    for (const batch of batches([...this.live.values()])) {
      const { times, series } = await api.traces({ ...scope, mode: layout.mode, signals: expressionsOf(batch), from: from - margin, to: to + margin, columns });
      for (const { key, signals } of batch) pictures.set(key, { times, series: series.splice(0, signals.length) });
    }
    this.pictures = pictures;
  }

  /** Fills in the values at the cursors, and keeps those of the pinned read-outs for the next drawing. */
  async fetchValues(): Promise<void> {
    const { scope, layout } = this.view;
    const pins = layout.marks.filter((mark) => mark.kind === 'reading').map((mark) => mark.at);
    for (const batch of batches([...this.live.values()])) {
      const signals = expressionsOf(batch);
      const [first, second, ...atPins] = await api.readings({ ...scope, signals, times: [...layout.cursors, ...pins], reference: this.view.angleReference });
      const lines = batch.flatMap((strip) => strip.signals.map((signal, place) => ({ signal, cells: strip.cells[place] ?? [] })));
      lines.forEach(({ signal, cells }, index) => {
        cells.forEach((cell, which) => (cell.textContent = valueText(signal, [first, second][which]?.signals[index], layout.mode)));
        atPins.forEach(({ signals: readings }, pin) => {
          if (readings[index]) this.pinned.set(`${pins[pin] ?? 0} ${signal.expression}`, readings[index]);
        });
      });
    }
  }
}

export function phasorText(reading: Reading, unit: string): string {
  return `${quantity(reading.magnitude, unit)}${reading.degrees === null ? '' : ` ∠${degrees(reading.degrees)}`}`;
}
