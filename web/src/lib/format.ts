import { language } from './i18n';

export const absent = '—';

const russianUnits = new Map(
  Object.entries({
    V: 'В', A: 'А', W: 'Вт', var: 'вар', VA: 'ВА', Hz: 'Гц', Ω: 'Ом', 'Hz/s': 'Гц/с', 'Ω/km': 'Ом/км',
    s: 'с', ns: 'нс', ms: 'мс', µs: 'мкс', km: 'км', B: 'Б', m: 'м', k: 'к', M: 'М', G: 'Г', T: 'Т',
  }),
);
const prefixedUnits = new Set(['V', 'A', 'W', 'var', 'VA', 'B']);
const prefixes: [number, string][] = [[1e12, 'T'], [1e9, 'G'], [1e6, 'M'], [1e3, 'k']];

export function unitName(unit: string): string {
  return (language === 'ru' ? russianUnits.get(unit) : undefined) ?? unit;
}

function localised(text: string): string {
  const signed = /[1-9]/.test(text) ? text.replace('-', '−') : text.replace('-', '');
  return language === 'ru' ? signed.replace('.', ',') : signed;
}

/** An exact half goes to the even digit, as it does in the reports that the server words. */
function rounded(value: number, decimals: number): string {
  const text = value.toFixed(decimals);
  const half = Math.abs(value * 2 ** (decimals + 1)) % 2 === 1;
  return half ? text.replace(/[13579]$/, (digit) => String(Number(digit) - 1)) : text;
}

export function fixed(value: number | null | undefined, decimals: number): string {
  return typeof value === 'number' && Number.isFinite(value) ? localised(rounded(value, decimals)) : absent;
}

/** A number without trailing zeros or floating-point dust. */
export function plain(value: number): string {
  return localised(String(Number(value.toPrecision(10))));
}

/** Four significant digits, and no more than three decimals. */
export function significant(value: number): string {
  const size = Math.abs(Number(value.toPrecision(4)));
  return fixed(value, size >= 1000 ? 0 : size >= 100 ? 1 : size >= 10 ? 2 : 3);
}

/** The multiple of a unit that suits values of this size. */
export function multiple(size: number, unit: string): { factor: number; name: string } {
  const [factor, prefix] = (prefixedUnits.has(unit) && prefixes.find(([from]) => size >= from * 0.99995)) || [1, ''];
  return { factor, name: unitName(prefix) + unitName(unit) };
}

export function quantity(value: number | null | undefined, unit: string): string {
  if (typeof value !== 'number' || !Number.isFinite(value)) return absent;
  if (unit === 'Hz') return `${fixed(value, Math.abs(value) < 100 ? 3 : 1)} ${unitName(unit)}`;
  const { factor, name } = multiple(Math.abs(value), unit);
  return `${significant(value / factor)} ${name}`.trimEnd();
}

export function degrees(value: number | null | undefined): string {
  return typeof value === 'number' ? `${fixed(value, 1)}°` : absent;
}

export function kilometres(value: number): string {
  return `${fixed(value, 1)} ${unitName('km')}`;
}

/** The ends of a stretch to search, rounded outwards as in a record's report. */
export function searchEnds([from = NaN, to = NaN]: readonly number[]): [from: string, to: string] {
  return [fixed(Math.floor(10 * from) / 10, 1), kilometres(Math.ceil(10 * to) / 10)];
}

/** Puts the server's English readings, such as "Ua 127.02 kV ∠-120°", into the page's language. */
export function readingsIn(text: string): string {
  return text.replace(/(-?\d+(?:\.\d+)?) ([kM]?)(V|A|W|var)\b/g, (_, amount: string, prefix: string, unit: string) => `${localised(amount)} ${unitName(prefix)}${unitName(unit)}`).replaceAll('∠-', '∠−');
}

export function milliseconds(seconds: number, decimals = 2): string {
  return `${fixed(seconds * 1000, decimals)} ${unitName('ms')}`;
}

export function duration(seconds: number): string {
  const size = Math.abs(seconds);
  if (size >= 1) return `${fixed(seconds, 3)} ${unitName('s')}`;
  return size >= 1e-3 || size === 0 ? milliseconds(seconds, 1) : `${fixed(seconds * 1e6, 1)} ${unitName('µs')}`;
}

export function count(value: number): string {
  return value.toLocaleString(language);
}

/** Reads a number with a decimal point or comma. Anything else is NaN, and so is 1,500 in English, where it may mean thousands. */
export function parseNumber(text: string): number {
  if (language === 'en' && /^[+−-]?[1-9]\d{0,2},\d{3}$/.test(text.trim())) return NaN;
  const cleaned = text.trim().replace(',', '.').replace('−', '-');
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(cleaned) ? Number(cleaned) : NaN;
}

/** An RFC 3339 time as the clock of its own offset reads, to the given decimals of a second. */
export function wallClock(time: string, decimals = 3): string {
  const [, year = '', month = '', day = '', clock = '', fraction = ''] = /^(\d+)-(\d+)-(\d+)T([\d:]{8})\.?(\d*)/.exec(time) ?? [];
  if (year === '') return absent;
  const date = language === 'ru' ? `${day}.${month}.${year}` : `${year}-${month}-${day}`;
  const point = language === 'ru' ? ',' : '.';
  return `${date} ${clock}${decimals > 0 ? point + fraction.padEnd(decimals, '0').slice(0, decimals) : ''}`;
}

export function zoneName(offsetMinutes: number): string {
  if (offsetMinutes === 0) return 'UTC';
  const size = Math.abs(offsetMinutes);
  const minutes = size % 60 === 0 ? '' : `:${String(size % 60).padStart(2, '0')}`;
  return `UTC${offsetMinutes < 0 ? '−' : '+'}${Math.floor(size / 60)}${minutes}`;
}

/** Round values that divide a range into at most the given number of parts. */
export function ticks(from: number, to: number, parts: number): number[] {
  const rough = (to - from) / Math.max(1, parts);
  if (!(rough > 0) || !Number.isFinite(rough)) return [];
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((factor) => factor * decade >= rough) ?? 10);
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}
