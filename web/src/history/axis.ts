// The history's axis of time. A moment is milliseconds since 1970, with their fraction.
import { clamp, ticks, wallClock } from '../lib/format';
import type { Session } from '../service/session';

export interface Span {
  from: number;
  to: number;
}

export const second = 1000;
export const minute = 60 * second;
export const hour = 60 * minute;
export const day = 24 * hour;
const shortest = 1;
const longest = 11 * 365 * day;
const lastMoment = Date.UTC(2199, 0);

/** RFC 3339, to the microsecond. */
export function timeOf(moment: number): string {
  const microseconds = Math.round(moment * 1000);
  return new Date(Math.floor(microseconds / 1000)).toISOString().replace('Z', `${String(microseconds % 1000).padStart(3, '0')}Z`);
}

export function momentOf(time: string): number {
  const [, fraction = ''] = /\.\d{3}(\d+)/.exec(time) ?? [];
  return Date.parse(time) + Number(`0.${fraction}`);
}

export function queryOf({ from, to }: Span, more: Record<string, string> = {}): string {
  return new URLSearchParams({ from: timeOf(from), to: timeOf(to), ...more }).toString();
}

export const lengthOf = ({ from, to }: Span) => to - from;

/** A span of some length, in which a moment lies at a share of the width. */
export function around(moment: number, length: number, share = 0.5): Span {
  const allowed = clamp(length, shortest, longest);
  const from = clamp(moment - share * allowed, 0, lastMoment - allowed);
  return { from, to: from + allowed };
}

export const momentAt = (span: Span, share: number) => span.from + share * lengthOf(span);

export const shareOf = (span: Span, moment: number) => (moment - span.from) / lengthOf(span);

/** The station's clock at a moment, to the given decimals of a second. */
export function clockAt(session: Session, moment: number, decimals: number): string {
  const [whole = ''] = session.local(Math.floor(Math.round(moment * 1000) / 1000)).split('.');
  return wallClock(whole + timeOf(moment).slice(19), decimals);
}

const clockSteps = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800].map((n) => n * second).concat(
  [1, 2, 3, 6, 12].map((n) => n * hour),
  [1, 2, 7, 14].map((n) => n * day),
);

export interface Tick {
  moment: number;
  label: string;
}

const monthSteps = [1, 2, 3, 6, 12, 24, 60];

/** The first days of months, by the station's clock. */
function monthTicks(session: Session, span: Span, rough: number): Tick[] {
  const step = monthSteps.find((months) => months * 30 * day >= rough) ?? 120;
  const found: Tick[] = [];
  const decade = Math.floor(new Date(span.from).getUTCFullYear() / 10) * 10;
  for (let month = 0; Date.UTC(decade, month) <= span.to + day; month += step) {
    const moment = Date.parse(session.universal(new Date(Date.UTC(decade, month)).toISOString().slice(0, 16)));
    if (moment >= span.from && moment <= span.to) found.push({ moment, label: clockAt(session, moment + day / 2, 0).slice(0, 10) });
  }
  return found;
}

/** Round readings of the station's clock. */
export function timeTicks(session: Session, span: Span, parts: number): Tick[] {
  const rough = lengthOf(span) / parts;
  if (rough < second / 2) {
    const base = Math.floor(span.from / second) * second;
    const decimals = rough <= 0.5 ? 4 : 3;
    return ticks(span.from - base, span.to - base, parts).map((offset) => ({ moment: base + offset, label: clockAt(session, base + offset, decimals).slice(11) }));
  }
  const step = clockSteps.find((candidate) => candidate >= rough);
  if (step === undefined) return monthTicks(session, span, rough);
  const zone = Date.parse(`${session.local(span.from)}Z`) - Math.trunc(span.from);
  const found: Tick[] = [];
  for (let moment = Math.ceil((span.from + zone) / step) * step - zone; moment <= span.to; moment += step) {
    // Noon names the day, whatever summer time does to midnight.
    const [date = '', clock = ''] = clockAt(session, step >= day ? moment + day / 2 : moment, 0).split(' ');
    found.push({ moment, label: step >= day || (step >= minute && clock === '00:00:00') ? date : step >= minute ? clock.slice(0, 5) : clock });
  }
  return found;
}
