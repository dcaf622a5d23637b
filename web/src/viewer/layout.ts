// Everything that a user can change in a view. It is what a URL holds and what is saved with a record.
import { type Dash, dashes } from '../charts/palette';
import { t } from '../lib/i18n';
import type { Location, Mode, RecordInfo } from './api';

export const layoutVersion = 1;
export const panels = ['signals', 'phasors', 'spectrum', 'locus', 'location', 'marks', 'facts'] as const;
export type PanelName = (typeof panels)[number];
export type Span = [from: number, to: number];

/** One strip of the oscillogram. Signals are A1, A2… (analog), D1… (discrete) and X1… (derived). */
export interface Row {
  signals: string[];
  gain?: number;
}

export interface Style {
  invert?: boolean;
  colour?: string;
  dash?: Dash;
}

export interface Derived {
  id: string;
  name: string;
  expression: string;
  unit?: string;
  phase?: string;
}

export interface Mark {
  kind: 'time' | 'interval' | 'reading';
  at: number;
  to?: number;
  text: string;
  /** Without them, a mark is on every row. */
  signals?: string[];
}

export interface Layout {
  window: Span;
  cursors: Span;
  mode: Mode;
  secondary: boolean;
  discretes: 'changed' | 'all';
  common_scale: boolean;
  dashed: boolean;
  rows: Row[];
  styles: Record<string, Style>;
  derived: Derived[];
  marks: Mark[];
  panel: PanelName | null;
  phasors: 'phase' | 'line' | 'sequence' | 'chosen';
  group: number;
  /** The signal from which angles are measured. */
  reference: string | null;
  location: Location | null;
}

type Check = (value: unknown) => boolean;

const isObject = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null && !Array.isArray(value);
const number: Check = (value) => Number.isFinite(value);
const boolean: Check = (value) => typeof value === 'boolean';
const text: Check = (value) => typeof value === 'string' && value.length <= 2000;
const matching = (pattern: RegExp): Check => (value) => typeof value === 'string' && pattern.test(value);
const oneOf = (...choices: unknown[]): Check => (value) => choices.includes(value);
const optional = (check: Check): Check => (value) => value === undefined || check(value);
const list = (check: Check, limit: number): Check => (value) => Array.isArray(value) && value.length <= limit && value.every(check);
const shape = (fields: Record<string, Check>): Check => (value) => isObject(value) && Object.entries(fields).every(([key, check]) => check(value[key]));
const pair: Check = (value) => list(number, 2)(value) && (value as unknown[]).length === 2;

export const limits = { rows: 20_000, overlaid: 32, derived: 200, marks: 200 };

const signal = matching(/^[ADX][1-9]\d{0,5}$/);
const style = shape({ invert: optional(boolean), colour: optional(matching(/^#[0-9a-f]{6}$/i)), dash: optional(oneOf(...Object.keys(dashes))) });
const phases = list(number, 3);
const terminal = { voltage: optional(phases), currents: list(phases, 8) };
const location = shape({
  ...terminal,
  equipment: text,
  parallel: optional(phases),
  line: optional(shape({ length_km: number, z1: pair, z0: pair, z0m: optional(pair) })),
  remote: optional(shape({ ...terminal, record: shape({ ids: list(text, 64) }) })),
});

const checks: Record<keyof Layout, Check> = {
  window: (value) => pair(value) && (value as Span)[0] < (value as Span)[1],
  cursors: pair,
  mode: oneOf('instant', 'rms', 'fundamental'),
  secondary: boolean,
  discretes: oneOf('changed', 'all'),
  common_scale: boolean,
  dashed: boolean,
  rows: list(shape({ signals: list(signal, limits.overlaid), gain: optional((gain) => number(gain) && (gain as number) > 0) }), limits.rows),
  styles: (value) => isObject(value) && Object.entries(value).every(([id, entry]) => signal(id) && style(entry)),
  derived: list(shape({ id: matching(/^X[1-9]\d{0,5}$/), name: text, expression: text, unit: optional(text), phase: optional(text) }), limits.derived),
  marks: list(shape({ kind: oneOf('time', 'interval', 'reading'), at: number, to: optional(number), text, signals: optional(list(signal, limits.rows)) }), limits.marks),
  panel: oneOf(null, ...panels),
  phasors: oneOf('phase', 'line', 'sequence', 'chosen'),
  group: (value) => Number.isInteger(value),
  reference: (value) => value === null || signal(value),
  location: (value) => value === null || location(value),
};

export const layoutKeys = Object.keys(checks) as (keyof Layout)[];

/** Lays what came from a file or a URL over a layout. What cannot be used is left out and named in the problems. */
export function overlay(base: Layout, stored: unknown, problems: string[]): Layout {
  if (!isObject(stored) || stored.version !== layoutVersion) {
    problems.push(t('The saved layout is not of version {0}, so it was not applied.', layoutVersion));
    return base;
  }
  const given = layoutKeys.filter((key) => key in stored);
  const broken = given.filter((key) => !checks[key](stored[key]));
  if (broken.length > 0) problems.push(t('These parts of the layout are damaged and were left out: {0}.', broken.join(', ')));
  return { ...base, ...Object.fromEntries(given.filter((key) => !broken.includes(key)).map((key) => [key, stored[key]])) };
}

/** Drops the signals that a record does not have. */
export function fitted(layout: Layout, info: RecordInfo, problems: string[]): Layout {
  const exists = (id: string) =>
    id.startsWith('X') ? layout.derived.some((derived) => derived.id === id) : Number(id.slice(1)) <= (id.startsWith('A') ? info.analogs : info.statuses).length;
  const unknown = layout.rows.flatMap((row) => row.signals).filter((id) => !exists(id));
  if (unknown.length > 0) problems.push(t('The layout names signals that this record lacks: {0}.', unknown.slice(0, 10).join(', ')));
  return {
    ...layout,
    rows: layout.rows.map((row) => ({ ...row, signals: row.signals.filter(exists) })).filter((row) => row.signals.length > 0),
    marks: layout.marks.map((mark) => ({ ...mark, signals: mark.signals?.filter(exists) })),
    group: info.groups[layout.group] ? layout.group : info.focus,
    reference: layout.reference && exists(layout.reference) ? layout.reference : null,
  };
}
