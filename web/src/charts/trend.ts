// Values over the time of day.
import uPlot from 'uplot';
import { h, onResize, refresh } from '../lib/dom';
import { multiple, plain } from '../lib/format';
import { chartFont, colourOf, dashOf, dashes, ink } from './palette';
import { swatch } from './swatch';

export interface Line {
  name: string;
  values: (number | null)[];
}

export interface Trend {
  element: HTMLElement;
  /** Times are seconds since 1970. */
  show: (times: number[], lines: Line[], unit: string) => void;
}

/** A steady value gets a narrow scale around it, so that a small change will show. */
function padded(min: number | null, max: number | null): uPlot.Range.MinMax {
  if (min === null || max === null) return [0, 1];
  const margin = Math.max((max - min) / 10, Math.abs(max) / 1000) || 1;
  return [min >= 0 ? Math.max(0, min - margin) : min - margin, max + margin];
}

/** The clock gives the text of a moment in milliseconds, as hh:mm:ss. */
export function trend(signal: AbortSignal, clock: (moment: number) => string, height: number, range?: [number, number]): Trend {
  const key = h('div', { class: 'trend-key' });
  const target = h('div');
  const element = h('div', { class: 'trend' }, key, target);
  const axis = { font: chartFont, stroke: ink.muted, grid: { stroke: ink.grid, width: 1 }, ticks: { show: false } };
  let chart: uPlot | undefined;
  let shownUnit = '';
  const valueLabels = (_: uPlot, splits: number[]) => {
    const { factor, name } = multiple(Math.max(...splits.map(Math.abs)), shownUnit);
    return splits.map((value) => `${plain(value / factor)} ${name}`);
  };
  const options = (lines: Line[]): uPlot.Options => ({
    width: element.clientWidth,
    height,
    legend: { show: false },
    cursor: { show: false },
    scales: { y: { range: range ?? ((_, min, max) => padded(min, max)) } },
    series: [{}, ...lines.map((_, place) => ({ stroke: colourOf('', place), width: 1.4, dash: dashes[dashOf(place)], points: { show: false } }))],
    axes: [
      { ...axis, size: 24, space: 80, incrs: [1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400], values: (_, splits) => splits.map((time) => clock(time * 1000)) },
      { ...axis, size: 82, space: 24, values: valueLabels },
    ],
  });
  onResize(element, signal, () => chart?.setSize({ width: element.clientWidth, height }));
  signal.addEventListener('abort', () => chart?.destroy());
  const show: Trend['show'] = (times, lines, unit) => {
    if (signal.aborted) return;
    shownUnit = unit;
    refresh(key, lines.map(({ name }, place) => h('span', {}, swatch(colourOf('', place), dashOf(place)), name)));
    chart ??= new uPlot(options(lines), [[], ...lines.map(() => [])], target);
    chart.setData([times, ...lines.map(({ values }) => values)]);
  };
  return { element, show };
}
