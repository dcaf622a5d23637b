// Words for the server's codes.
import { plain, unitName } from '../lib/format';
import { type Phrase, named, t } from '../lib/i18n';

const namer = (names: Record<string, Phrase>) => (code: string) => named(names, code);

export const roleName = namer({ viewer: 'Viewer', engineer: 'Engineer', admin: 'Administrator' });
export const methodName = namer({ 'one-ended': 'one-ended', 'two-ended': 'two-ended' });
export const stageName = namer({ inception: 'Inception', transition: 'Change of type', reclosure: 'Failed reclosure' });

/** Where a fault without a distance lies. Empty if that is not known. */
export const placeName = (place: string) => (place === 'beyond' ? t('beyond the line') : place === 'behind' ? t('behind the recorder') : '');

export const reasonName = namer({
  continuity: 'samples missing',
  validity: 'bad quality',
  sync: 'not synchronised',
  test: 'test mode',
  restored: 'primary restored',
  quality: 'bad quality',
  expired: 'expired',
  silent: 'silent',
  never_seen: 'never heard',
  operator: 'by the operator',
  switch: 'by a switch position',
  ignored: 'ignored',
  replaced: 'replaced',
  used: 'in use',
  rate: 'sample rate',
  grandmaster: 'grandmaster',
});

const partOrCheckName = namer({
  capture: 'Capture',
  certificate: 'Certificate',
  clock: 'Clock',
  configuration: 'Configuration',
  database: 'Database',
  discretes: 'Discretes',
  disk: 'Disk',
  links: 'Network',
  memory: 'Memory',
  parts: 'Optional parts',
  pdc: 'Concentrator',
  pipeline: 'Processing',
  publishers: 'Publishers',
  push: 'Sending',
  recording: 'Writing of records',
  sources: 'Sources',
  space: 'Disk space',
});

/** A part's check is called "part/check". */
export function checkName(check: string): string {
  const [part = '', ...rest] = check.split('/');
  return [partOrCheckName(part), part === 'pdc' && rest[0] === 'archive' ? t('Archive') : rest.join('/')].filter(Boolean).join(': ');
}

export const doubtName = namer({
  at_line_end: 'The fault is near an end of the line.',
  bad_quality: 'Some samples are of bad quality.',
  ct_saturation: 'A current transformer saturates.',
  distorted: 'The waveforms are distorted.',
  high_resistance: 'The fault resistance is high.',
  missing_samples: 'Some samples are missing.',
  no_line_data: 'Enter the line’s data to get a distance.',
  no_prefault: 'The record has no pre-fault state.',
  no_voltage: 'There is no voltage to measure with.',
  remote_distorted: 'The other end’s waveforms are distorted.',
  remote_mismatch: 'The other end’s record does not fit this fault.',
  remote_silent: 'The other end’s record shows no fault.',
  reversed_rotation: 'The phase rotation is reversed.',
  secondary_values: 'The values look secondary. Give their ratios to svrec analyze with --vt and --ct.',
  short_fault: 'The fault is too short for a sure result.',
  unearthed: 'The network is not solidly earthed.',
  weak_infeed: 'This end feeds little current.',
});

const causes: Record<string, Phrase> = { discrete: 'discrete', manual: 'manual start', all: 'whole capture', switchover: 'switchover', source_failed: 'source failure' };

export function causeName({ condition, name }: { condition: string; name?: string }): string {
  if (condition === 'discrete' && name) return name;
  return name ? `${named(causes, condition)} (${name})` : named(causes, condition);
}

/** COMTRADE's tmq_code: 0 is locked, 1 to 11 bound the error by a power of ten from 1 ns, and 15 is failed. */
export function timeQualityName(code: number): string {
  if (code === 0) return t('Synchronised');
  if (code > 11) return t('Not reliable');
  const scale = Math.min(Math.floor((code - 1) / 3), 3);
  return t('Within {0}', `${plain(10 ** (code - 1 - 3 * scale))} ${unitName(['ns', 'µs', 'ms', 's'][scale] ?? '')}`);
}
