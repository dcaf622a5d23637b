// The fields that several forms have.
import type { Phrase } from '../../lib/i18n';
import { type Field, type Group, choice, duration, flag, number, pair, text, words } from '../field';

export const name = text('name', 'Name');
export const limits = [duration('limits.trip', 'Longest time to trip', 'ms'), duration('limits.breaker', 'Longest breaker time', 'ms', '100')];
export const address = text('address', 'Address and port');
export const folder = text('path', 'Folder');
export const user = text('user', 'User');
export const password = [text('password.file', 'File with the password'), text('password.env', 'Or its environment variable')];
export const authority = text('ca_file', 'CA certificate file');
export const security = [authority, flag('allow_plain', 'Without TLS')];
export const implicitTLS = flag('implicit_tls', 'Implicit TLS');
export const timeout = (usual: string) => duration('timeout', 'Timeout', 's', usual);
export const alarmAfter = (usual: string) => duration('alarm_after', 'Alarm after', 'm', usual);
export const backoff = (usual: string) => duration('max_backoff', 'Longest pause to retry', 's', usual);
export const listen = (usual?: string) => text('listen', 'Listen on', usual);
export const size = (usual?: string) => text('max_size', 'Largest size, as 200GB', usual);
export const freeSpace = text('min_free', 'Keep free, as 1GB');
export const allow = words('allow', 'Allowed addresses');
export const hertz = choice('frequency', 'Nominal frequency, Hz', ['50', '60']);
export const connections = (idle: string) => [number('max_connections', 'Most connections', undefined, '32'), duration('idle_timeout', 'End an idle one after', 'm', idle)];

const ratio = ['primary side', 'secondary side'] as const;
export const ratios = [pair('ct', 'CT', 'A', ratio), pair('vt', 'VT', 'V', ratio)];

const impedance = (key: string, label: Phrase) => pair(key, label, 'Ω/km', ['R', 'X']);
const conductor = [number('length_km', 'Length', 'km'), impedance('z1', 'Z1'), impedance('z0', 'Z0'), number('c1', 'C1', 'nF/km'), number('c0', 'C0', 'nF/km')];

export const lineData = (...parallel: Field[]): Group => ({
  title: 'Line data',
  optional: 'line',
  fields: [...conductor, ...parallel, impedance('z0m', 'Mutual Z0'), text('remote.station', 'Far end’s station'), text('remote.equipment', 'The line’s name there')],
  groups: [
    { title: 'Sections, in place of Z1 and Z0', rows: 'sections', folded: true, fields: conductor },
    { title: 'Towers', rows: 'towers', towers: true, folded: true, fields: [name, number('km', 'From this end', 'km')] },
  ],
});
