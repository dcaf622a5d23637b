// A view's URL: the record, and each part of the layout that differs from the way the record opens.
import { parseNumber } from '../lib/format';
import type { Reference } from './api';
import { type Layout, layoutKeys, layoutVersion } from './layout';

export function addressOf(record: Reference, changes: [string, string][] = []): string {
  const query = new URLSearchParams(record.ids.map((id) => ['record', id]));
  if (record.alone) query.set('alone', '1');
  for (const shift of record.shifts ?? []) query.append('shift', String(shift));
  if (record.from !== undefined) query.set('from', String(record.from));
  if (record.to !== undefined) query.set('to', String(record.to));
  if (record.equipment) query.set('equipment', record.equipment);
  if (record.at) query.set('at', String(record.at));
  if (record.ratios) query.set('ratios', [record.ratios.vt ?? [0, 0], record.ratios.ct ?? [0, 0], Number(record.ratios.primary ?? false)].join());
  if (changes.length > 0) query.set('version', String(layoutVersion));
  for (const [key, value] of changes) query.set(key, value);
  return `#/view?${query.toString()}`;
}

export function referenceIn(query: URLSearchParams): Reference {
  const bound = (key: string) => (query.has(key) ? parseNumber(query.get(key) ?? '') : undefined);
  const shifts = query.has('shift') ? query.getAll('shift').map(parseNumber) : undefined;
  const [vt1 = 0, vt2 = 0, ct1 = 0, ct2 = 0, primary] = query.get('ratios')?.split(',').map(Number) ?? [];
  const ratios: Reference['ratios'] = query.has('ratios') ? { vt: [vt1, vt2], ct: [ct1, ct2], primary: primary === 1 } : undefined;
  const fault = { equipment: query.get('equipment') ?? undefined, at: bound('at') };
  return { ids: query.getAll('record'), alone: query.has('alone'), shifts, from: bound('from'), to: bound('to'), ...fault, ratios };
}

export function changesOf(layout: Layout, opening: Layout): [string, string][] {
  const changed = layoutKeys.filter((key) => JSON.stringify(layout[key]) !== JSON.stringify(opening[key]));
  return changed.map((key) => [key, JSON.stringify(layout[key])]);
}

/** The stored form of a URL's layout. A value that is not JSON stays text, so that mode=rms works too. */
export function layoutIn(query: URLSearchParams): unknown {
  const parse = (text: string): unknown => {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  };
  return { version: layoutVersion, ...Object.fromEntries([...query].map(([key, value]) => [key, parse(value)])) };
}
