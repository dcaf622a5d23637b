// Draws a view of the history: a panel for each kind of quantity, over one axis of time.
import { chartFont, colourOf, ink } from '../charts/palette';
import type { HistoryView, HistoryViewLine as Line } from '../generated/api';
import { multiple, plain, ticks } from '../lib/format';
import { t } from '../lib/i18n';
import { type Span, type Tick, momentOf, second, shareOf } from './axis';

export const margin = { left: 78, right: 12, bottom: 22 };
const titleHeight = 18;
/** Samples this many pixels apart get a dot each. */
const dotSpacing = 6;

export interface Panel {
  title: string;
  unit: string;
  lines: Line[];
}

export function panelsOf({ lines, waveforms }: HistoryView): Panel[] {
  const kinds: [RegExp, string, string][] = [
    [/^I[abcn]$/, waveforms ? t('Current') : t('Current, RMS'), 'A'],
    [/^U[abcn]$/, waveforms ? t('Voltage') : t('Voltage, RMS'), 'V'],
    [/^[PQ]$/, t('Power (Q in var)'), 'W'],
    [/^f$/, t('Frequency'), 'Hz'],
    [/\/|THD/, t('Unbalance and distortion'), '%'],
  ];
  return kinds.map(([names, title, unit]) => ({ title, unit, lines: lines.filter(({ name }) => names.test(name)) })).filter((panel) => panel.lines.length > 0);
}

const namesIn = (panel: Panel) => [...new Set(panel.lines.map(({ name }) => name))];

function colourIn(panel: Panel, name: string): string {
  const [, phase = ''] = /^[IU]([abcn])$/.exec(name) ?? [];
  return colourOf(phase.toUpperCase(), namesIn(panel).indexOf(name));
}

/** A steady value gets a narrow scale around it, so that a small change will show. */
function rangeOf({ lines }: Panel): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (const { least, greatest } of lines) {
    for (const value of least) low = Math.min(low, value ?? low);
    for (const value of greatest) high = Math.max(high, value ?? high);
  }
  if (low > high) return [0, 1];
  const room = Math.max((high - low) / 12, Math.abs(high) / 1000) || 1;
  return [low >= 0 ? Math.max(0, low - room) : low - room, high + room];
}

type Scale = (value: number) => number;

/** Samples are joined point to point. A trend's step has a band from its least to its greatest, so that one cycle shows in a year. */
function drawLine(pen: CanvasRenderingContext2D, line: Line, waveforms: boolean, x: Scale, y: Scale): void {
  const start = momentOf(line.from);
  const step = line.step_seconds * second;
  const width = x(start + step) - x(start);
  const [mean, band, dots] = [new Path2D(), new Path2D(), new Path2D()];
  line.mean.forEach((value, index) => {
    if (value === null) return;
    const left = x(start + index * step);
    const top = y(line.greatest[index] ?? value);
    band.rect(left, top, Math.max(width, 1), y(line.least[index] ?? value) - top);
    if (typeof line.mean[index - 1] === 'number') mean.lineTo(left, y(value));
    else mean.moveTo(left, y(value));
    if (!waveforms) mean.lineTo(left + Math.max(width, 1), y(value));
    else if (width >= dotSpacing) dots.rect(left - 2, y(value) - 2, 4, 4);
  });
  pen.globalAlpha = waveforms ? 1 : 0.45;
  pen.fill(band);
  pen.globalAlpha = 1;
  pen.stroke(mean);
  pen.fill(dots);
}

function drawPanel(pen: CanvasRenderingContext2D, panel: Panel, waveforms: boolean, x: Scale, box: DOMRect): void {
  const [low, high] = rangeOf(panel);
  const y = (value: number) => box.bottom - ((value - low) / (high - low)) * box.height;
  const { factor, name: unit } = multiple(Math.max(-low, high), panel.unit);
  pen.textAlign = 'right';
  for (const value of ticks(low, high, box.height / 22)) {
    pen.fillStyle = ink.grid;
    pen.fillRect(box.left, Math.round(y(value)), box.width, 1);
    pen.fillStyle = ink.muted;
    pen.fillText(`${plain(value / factor)} ${unit}`, box.left - 6, y(value));
  }
  pen.fillStyle = ink.axis;
  pen.fillRect(box.left, Math.round(box.bottom), box.width, 1);
  pen.textAlign = 'left';
  let left = box.left + 4;
  for (const text of [panel.title, ...namesIn(panel)]) {
    pen.fillStyle = text === panel.title ? ink.text : colourIn(panel, text);
    pen.fillText(text, left, box.top - titleHeight / 2 + 2);
    left += pen.measureText(text).width + 12;
  }
  pen.save();
  pen.beginPath();
  pen.rect(box.left, box.top, box.width, box.height + 1);
  pen.clip();
  for (const line of panel.lines) {
    pen.strokeStyle = pen.fillStyle = colourIn(panel, line.name);
    drawLine(pen, line, waveforms, x, y);
  }
  pen.restore();
}

export function draw(canvas: HTMLCanvasElement, view: HistoryView, span: Span, times: Tick[]): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext('2d');
  if (!pen) return;
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: chartFont, textBaseline: 'middle', textAlign: 'center', lineWidth: 1.2 });
  const inner = width - margin.left - margin.right;
  const bottom = height - margin.bottom;
  const x = (moment: number) => margin.left + shareOf(span, moment) * inner;
  for (const { moment, label } of times) {
    pen.fillStyle = ink.grid;
    pen.fillRect(Math.round(x(moment)), 0, 1, bottom);
    pen.fillStyle = ink.muted;
    pen.fillText(label, Math.min(x(moment), width - pen.measureText(label).width / 2), bottom + margin.bottom / 2 + 1);
  }
  const panels = panelsOf(view);
  const each = bottom / panels.length;
  panels.forEach((panel, place) => drawPanel(pen, panel, view.waveforms, x, new DOMRect(margin.left, place * each + titleHeight, inner, each - titleHeight)));
}
