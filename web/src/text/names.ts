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
  frozen: 'frozen values',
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
  collect: 'Collection of records',
  configuration: 'Configuration',
  database: 'Database',
  discretes: 'Discretes',
  disk: 'Disk',
  history: 'History',
  incidents: 'Study of incidents',
  links: 'Network',
  memory: 'Memory',
  notify: 'Notices',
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
  const [part = '', own = '', ...rest] = check.split('/');
  return [partOrCheckName(part), named({ archive: 'Archive', index: 'index', input: 'input', internal: 'internal error' }, own), rest.join('/')].filter(Boolean).join(': ');
}

export const doubtName = namer({
  at_line_end: 'The fault may be on either side of the far end.',
  at_seam: 'It begins where the publisher changes, and may be no fault.',
  bad_quality: 'Some samples are of bad quality.',
  clipped: 'The currents exceeded the recorder’s range.',
  ct_saturation: 'A current transformer saturates.',
  direction_unknown: 'The direction cannot be told from this end.',
  distorted: 'The waveforms are distorted.',
  high_resistance: 'The fault resistance is high.',
  line_data_differ: 'The waveforms show another reactance. Check the line’s data.',
  line_voltages: 'An earth fault needs the voltages to earth for a distance.',
  loads_differ: 'The two ends’ loads differ. Check the ratios.',
  maybe_load: 'A load or a swing may look the same.',
  maybe_lost_supply: 'A lost supply would look much the same.',
  maybe_open_phase: 'An open phase would look the same.',
  methods_disagree: 'The two methods give different distances.',
  missing_samples: 'Some samples are missing.',
  no_line_data: 'Enter the line’s data to get a distance.',
  no_prefault: 'The record has no pre-fault state.',
  no_voltage: 'There is no voltage to measure with.',
  odd_line_data: 'R1 is far above X1. Check the line’s data.',
  pairing_guessed: 'Which voltage belongs to this current is a guess.',
  phases_inconsistent: 'Phases look exchanged or reversed.',
  poor_fit: 'The two ends fit the line’s data poorly.',
  remote_distorted: 'The other end’s waveforms are distorted.',
  remote_mismatch: 'The other end’s record does not fit this fault.',
  remote_silent: 'The other end’s record shows no fault.',
  reversed_rotation: 'The phase rotation is reversed.',
  secondary_values: 'The values look secondary. Enter their ratios.',
  seen_from_remote: 'Only the other end shows this as a fault.',
  series_capacitor: 'A series capacitor was found and allowed for.',
  series_compensation: 'A series capacitor may make the distance too short.',
  short_fault: 'The fault is too short for a sure result.',
  two_cts: 'With two CTs, a current to earth is not seen.',
  unearthed: 'The network is not solidly earthed.',
  vt_circuit: 'A voltage was missing before the fault.',
  weak_infeed: 'This end feeds little current.',
});

export const disturbanceName = namer({
  brief_earth_fault: 'brief earth fault',
  capacitor_switching: 'switching of capacitors',
  earth_fault: 'earth fault',
  inrush: 'magnetising inrush',
  line_switching: 'switching on or off',
  load_switching: 'switching of load',
  open_phase: 'open phase',
  out_of_step_swing: 'out-of-step swing',
  swing: 'power swing',
  voltage_dip: 'voltage dip',
  vt_failure: 'failed VT circuit',
});

/** Why a fault could have been missed. */
export const unanalysedName = namer({
  failed: 'the analysis failed',
  gaps: 'samples missing',
  no_currents: 'no three-phase currents',
  no_groups: 'channels not recognised',
  no_waveforms: 'no waveforms',
  not_analysed: 'the record is too large',
  partly_analysed: 'the disturbance is too long',
  rms_sections: 'parts hold RMS values',
  short_record: 'the record is too short',
  two_cts: 'only two CTs',
});

const causes: Record<string, Phrase> = { discrete: 'discrete', manual: 'manual start', cut: 'cut from the history', all: 'whole capture', switchover: 'switchover', source_failed: 'source failure' };

/** A discrete is named with its edge: "Breaker closed" alone would mislead when it has opened. */
export function causeName({ condition, name, value }: { condition: string; name?: string; value?: number }): string {
  if (condition === 'discrete' && name) return `${name} (${value ? '0→1' : '1→0'})`;
  return name ? `${named(causes, condition)} (${name})` : named(causes, condition);
}

/** COMTRADE's tmq_code: 0 is locked, 1 to 11 bound the error by a power of ten from 1 ns, and 15 is failed. */
export function timeQualityName(code: number): string {
  if (code === 0) return t('Synchronised');
  if (code > 11) return t('Not reliable');
  const scale = Math.min(Math.floor((code - 1) / 3), 3);
  return t('Within {0}', `${plain(10 ** (code - 1 - 3 * scale))} ${unitName(['ns', 'µs', 'ms', 's'][scale] ?? '')}`);
}
