// An axis of time that keeps faults to scale, and folds the long waits between them.
import { ticks } from '../lib/format';

export type Stretch = [from: number, to: number];

/** In seconds: the margin around what happens, and the shortest wait that is folded. */
const margin = 0.02;
const shortestFold = 0.15;
/** In per cent of the axis. */
const foldWidth = 7;
const mostFolded = 35;
const tailWidth = 9;

export class FoldedAxis {
  private readonly parts: { from: number; to: number; left: number }[];
  private readonly perSecond: number;
  private readonly fold: number;

  /** Everything within the given stretches is drawn to one scale. */
  constructor(busy: Stretch[]) {
    const joined: Stretch[] = [];
    for (const [from, to] of busy.toSorted((a, b) => a[0] - b[0])) {
      const last = joined.at(-1);
      if (last && from - last[1] < shortestFold) last[1] = Math.max(last[1], to + margin);
      else joined.push([from - margin, to + margin]);
    }
    this.fold = Math.min(foldWidth, mostFolded / joined.length);
    this.perSecond = (100 - tailWidth - this.fold * (joined.length - 1)) / joined.reduce((sum, [from, to]) => sum + to - from, 0);
    let left = 0;
    this.parts = joined.map(([from, to]) => {
      const part = { from, to, left };
      left += (to - from) * this.perSecond + this.fold;
      return part;
    });
  }

  /** In per cent. A moment within a fold is put at its start. */
  place(seconds: number): number {
    const part = this.parts.findLast(({ from }) => from <= seconds);
    return part ? part.left + (Math.min(seconds, part.to) - part.from) * this.perSecond : 0;
  }

  folds(): { left: number; width: number }[] {
    return this.parts.slice(1).map(({ left }) => ({ left: left - this.fold, width: this.fold }));
  }

  /** Round moments, about the given per cent apart or more. */
  ticks(spacing: number): number[] {
    return this.parts.flatMap(({ from, to }) => ticks(from, from + 100 / this.perSecond, 100 / spacing).filter((tick) => tick <= to));
  }
}
