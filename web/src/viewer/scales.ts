import type { Trace } from './api';
import type { Span } from './layout';
import type { Signal } from './view';

/** Widens each unit's extent to hold the given traces. */
export function extend(extents: Map<string, Span>, signals: Signal[], traces: Trace[]): Map<string, Span> {
  signals.forEach(({ unit, discrete }, place) => {
    const { min, max } = traces[place] ?? { min: NaN, max: NaN };
    if (discrete || !(min <= max)) return;
    const [low, high] = extents.get(unit) ?? [min, max];
    extents.set(unit, [Math.min(low, min), Math.max(high, max)]);
  });
  return extents;
}

/** The range of a value axis. It includes zero and is zoomed about zero; a frequency is zoomed about the nominal one. */
export function rangeOf(extent: Span | undefined, unit: string, gain: number, nominal: number): Span {
  const [min, max] = extent ?? [0, 0];
  const anchor = unit === 'Hz' && max > nominal / 2 ? nominal : 0;
  const [low, high] = [Math.min(min, anchor), Math.max(max, anchor)];
  const margin = Math.max((high - low) * 0.07, anchor / 500) || 1;
  return [anchor + (low - margin - anchor) / gain, anchor + (high + 1.6 * margin - anchor) / gain];
}
