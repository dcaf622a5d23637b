// The table of forms. A key that is not here is set in the YAML, and no form disturbs it.
import type { Phrase } from '../lib/i18n';
import { type Field, type Form, type Group, choice, duration, flag, number, pair, reference, references, text, under, words } from './field';

const name = text('name', 'Name');
const ratio = ['primary side', 'secondary side'] as const;
const ratios = [pair('ct', 'CT', 'A', ratio), pair('vt', 'VT', 'V', ratio)];
const impedance = (key: string, label: Phrase) => pair(key, label, 'Ω/km', ['R', 'X']);
const conductor = [number('length_km', 'Length', 'km'), impedance('z1', 'Z1'), impedance('z0', 'Z0'), number('c1', 'C1', 'nF/km'), number('c0', 'C0', 'nF/km')];
const addresses = [text('appid', 'APPID, as 0x4000'), text('dst', 'Destination MAC'), text('src', 'Sender’s MAC'), number('vlan', 'VLAN'), number('confrev', 'confRev')];
const stream = [text('svid', 'svID'), ...addresses];
const member = [text('gocb', 'gocbRef'), number('index', 'Member, from 0', undefined, '0'), ...addresses, words('path', 'Path in a structure'), number('quality', 'Member with the quality')];
const limits = [duration('limits.trip', 'Longest time to trip', 'ms'), duration('limits.breaker', 'Longest breaker time', 'ms', '100')];
const address = text('address', 'Address and port');
const folder = text('path', 'Folder');
const user = text('user', 'User');
const password = [text('password.file', 'File with the password'), text('password.env', 'Or its environment variable')];
const authority = text('ca_file', 'CA certificate file');
const security = [authority, flag('allow_plain', 'Without TLS')];
const implicitTLS = flag('implicit_tls', 'Implicit TLS');
const timeout = (usual: string) => duration('timeout', 'Timeout', 's', usual);
const alarmAfter = (usual: string) => duration('alarm_after', 'Alarm after', 'm', usual);
const listen = (usual?: string) => text('listen', 'Listen on', usual);
const size = (key: string, usual?: string) => text(key, 'Largest size, as 200GB', usual);
const idcode = number('idcode', 'IDCODE');
const protocol = choice('protocol', 'Protocol', ['tcp', 'udp']);
const allow = words('allow', 'Allowed addresses');
const frameRate = number('rate', 'Frame rate', 'frames/s');
const hertz = choice('frequency', 'Nominal frequency, Hz', ['50', '60']);

const fileTargets: Group[] = [
  { title: 'SFTP', optional: 'sftp', fields: [address, user, folder, text('key.file', 'File with the private key'), ...password, text('host_key', 'Server’s fingerprint')] },
  { title: 'FTP', optional: 'ftp', fields: [address, user, folder, ...password, ...security, implicitTLS] },
];

const line: Group = {
  title: 'Line data',
  optional: 'line',
  fields: [
    ...conductor,
    reference('parallel', 'Parallel line', 'equipment'),
    impedance('z0m', 'Mutual Z0'),
    text('remote.station', 'Far end’s station'),
    text('remote.equipment', 'The line’s name there'),
  ],
  groups: [
    { title: 'Sections, in place of Z1 and Z0', rows: 'sections', folded: true, fields: conductor },
    { title: 'Towers', rows: 'towers', folded: true, fields: [name, number('km', 'From this end', 'km')] },
  ],
};

const conditions = (unit: Phrase, symbols: string): Field[] => symbols.split(' ').map((symbol) => ({ ...number(`triggers.${symbol}.setting`, 'Setting', unit), symbol }));

const standby = (title: Phrase, quantity: string): Group => ({
  title,
  rows: `standby.${quantity}`,
  folded: true,
  fields: [reference('source', 'Source', 'sources'), reference('when', 'While this discrete is on', 'discretes')],
});

const station: Form = {
  id: 'station',
  title: 'Station',
  groups: [
    {
      title: 'Station',
      fields: under('station', [name, text('recorder', 'Recorder’s name', 'svrec'), text('timezone', 'Time zone, as +03:00', 'UTC'), hertz, choice('language', 'Language of records', ['en', 'ru'], 'en')]),
    },
    {
      title: 'Process bus',
      fields: under('capture', [
        words('interfaces', 'Interfaces, as eth1, eth2'),
        duration('max_delay', 'Wait for a sample', 'ms', '50'),
        flag('simulation', 'Prefer simulated frames'),
        flag('test', 'Expect the test bit'),
      ]),
    },
    {
      title: 'Records',
      fields: [
        duration('record.pre', 'Before the start', 'ms', '200'),
        duration('record.post', 'After the fault', 'ms', '500'),
        duration('record.max_fault', 'Longest fault', 's', '5'),
        size('storage.max_size'),
      ],
    },
    { title: 'Continuous history', optional: 'history', fields: [size('max_size'), duration('keep', 'Keep for', 'h'), text('dir', 'Folder', 'history')] },
  ],
};

const sources: Form = {
  id: 'sources',
  title: 'Sources',
  hint: 'A source is a measuring point: an SV stream, perhaps with a backup. With none, every stream on the bus is recorded.',
  list: 'sources',
  newName: 'source',
  groups: [
    { title: 'General', fields: [name, number('rate', 'Sampling rate', 'samples/s'), hertz, choice('sample_type', 'Type of values', ['int32', 'float32'])] },
    { title: 'Primary publisher', fields: under('primary', stream) },
    { title: 'Backup publisher', optional: 'backup', fields: stream },
    {
      title: 'Switchover',
      fields: [
        duration('revert_after', 'Return to the primary after', 's', '1'),
        number('divergence', 'Tolerated difference', 'p.u.', '0.05'),
        flag('accept_local_sync', 'Accept a local clock'),
      ],
    },
    {
      title: 'Channels, in the data set’s order',
      rows: 'channels',
      usualRows: ['Ia', 'Ib', 'Ic', 'In', 'Ua', 'Ub', 'Uc', 'Un'],
      folded: true,
      fields: [name, number('scale', 'Amperes or volts per count'), text('unit', 'Unit'), flag('dc', 'Direct current')],
    },
  ],
};

const equipment: Form = {
  id: 'equipment',
  title: 'Equipment and lines',
  hint: 'Each has its voltage, its current and its start conditions. With none, each source starts a record on a sudden change.',
  list: 'equipment',
  newName: 'bay',
  groups: [
    {
      title: 'General',
      fields: [
        name,
        choice('type', 'Type', [
          ['line', 'power line'], ['transformer', 'transformer'], ['autotransformer', 'autotransformer'], ['busbar', 'busbar'], ['reactor', 'reactor'],
          ['generator', 'generator'], ['breaker', 'circuit breaker'], ['capacitor', 'capacitor bank'], ['other', 'other plant'],
        ]),
        number('kv', 'Nominal voltage', 'kV'),
        reference('voltage', 'Voltage from', 'sources'),
        references('current', 'Current from, summed', 'sources'),
      ],
    },
    {
      title: 'Start conditions',
      hint: 'Primary RMS values, phase to earth. A setting amends the preset. dI> and dU> also take auto.',
      fields: [
        choice('triggers.preset', 'Preset', [['recommended', 'by GOST R 58601'], ['sudden', 'sudden change'], ['none', 'no preset']]),
        ...conditions('A', 'I1> I2> 3I0> I> dI>'),
        ...conditions('V', 'U1< U1> U2> 3U0> U< dU>'),
        ...conditions('Hz', 'f< f>'),
      ],
      groups: [
        {
          title: 'Further conditions',
          folded: true,
          fields: [...conditions('A', 'Ia> Ib> Ic> Ia< Ib< Ic< I< I1< I2< 3I0<'), ...conditions('V', 'Ua< Ub< Uc< Ua> Ub> Uc> U> U2< 3U0<')],
        },
      ],
    },
    line,
    {
      title: 'Ratings and limits',
      fields: [
        ...under('ratings', [
          number('current', 'Continuous current', 'A'),
          number('emergency_current', 'Emergency current', 'A'),
          number('highest_kv', 'Highest voltage', 'kV'),
          ...ratios,
        ]),
        ...limits,
      ],
    },
    standby('Standby voltage', 'voltage'),
    standby('Standby current', 'current'),
  ],
};

const discretes: Form = {
  id: 'discretes',
  title: 'Discretes',
  hint: 'A discrete is a binary signal from GOOSE.',
  list: 'discretes',
  newName: 'signal',
  groups: [
    {
      title: 'General',
      fields: [
        name,
        reference('equipment', 'Equipment', 'equipment'),
        choice('trigger', 'Starts a record', [['none', 'never starts'], ['rise', 'on rising'], ['fall', 'on falling'], ['both', 'on any change']], 'none'),
        choice('role', 'Part in an incident', [['pickup', 'protection’s pickup'], ['trip', 'trip command'], ['breaker', 'closed breaker'], ['none', 'no part']]),
        choice('normal', 'Normal state', ['0', '1'], '0'),
        flag('invert', 'Inverted'),
      ],
    },
    { title: 'Primary publisher', fields: under('goose', member) },
    { title: 'Backup publisher', optional: 'backup', fields: member },
  ],
};

const collect: Form = {
  id: 'collect',
  title: 'Collection',
  hint: 'The devices whose records are fetched. Each is reached in exactly one way.',
  list: 'collect',
  newName: 'device',
  groups: [
    { title: 'General', fields: [name, duration('every', 'Poll every', 's', '60'), timeout('30'), alarmAfter('0'), text('folder', 'A local folder')] },
    { title: 'IEC 61850 MMS', optional: 'mms', fields: [address, folder, ...password] },
    ...fileTargets,
    { title: 'Another svrec', optional: 'svrec', fields: [text('url', 'URL'), user, ...password, ...security, flag('with_collected', 'Also what it has collected')] },
    { title: 'What its records lack', folded: true, fields: [text('station', 'Station'), text('timezone', 'Time zone, as +03:00'), ...ratios] },
    {
      title: 'Channel map',
      rows: 'equipment',
      folded: true,
      fields: [name, words('voltage', 'Numbers of Ua, Ub, Uc'), words('current', 'Numbers of Ia, Ib, Ic'), ...under('line', conductor.slice(0, 3))],
    },
  ],
};

const notify: Form = {
  id: 'notify',
  title: 'Notification',
  hint: 'Who is told of incidents and alarms, by mail or by a webhook.',
  list: 'notify',
  newName: 'duty',
  groups: [
    {
      title: 'General',
      fields: [
        name,
        choice('send', 'Send only', [['incidents', 'incidents only'], ['alarms', 'alarms only']]),
        choice('severity', 'Least severity', [['info', 'information'], ['warning', 'warning'], ['error', 'error']], 'info'),
        references('equipment', 'Only this equipment', 'equipment'),
        number('max_per_hour', 'Most notices an hour', undefined, '20'),
        text('link', 'Address of these pages'),
        alarmAfter('5'),
      ],
    },
    { title: 'Mail', optional: 'mail', fields: [address, text('from', 'Sender'), words('to', 'Recipients'), user, ...password, ...security, implicitTLS] },
    {
      title: 'Webhook',
      optional: 'webhook',
      fields: [text('url', 'URL'), text('secret_url.file', 'Or a file with the URL'), text('token.file', 'File with the token'), ...security],
    },
  ],
};

const push: Form = {
  id: 'push',
  title: 'Delivery',
  hint: 'Where records are sent. Each destination is reached in exactly one way.',
  list: 'push',
  newName: 'archive',
  groups: [
    {
      title: 'General',
      fields: [
        name,
        text('when', 'When: 03:00, cron or request', 'automatic'),
        text('max_rate', 'Bytes a second, as 200kB'),
        timeout('60'),
        alarmAfter('15'),
        text('folder', 'A local folder'),
        flag('only_new', 'Only new records'),
      ],
    },
    ...fileTargets,
    {
      title: 'S3',
      optional: 's3',
      fields: [
        text('endpoint', 'URL'), text('region', 'Region'), text('bucket', 'Bucket'), folder,
        text('access_key.file', 'File with the access key'), text('secret_key.file', 'File with the secret key'), ...security,
      ],
    },
  ],
};

const servers: Form = {
  id: 'sftp',
  title: 'File servers',
  groups: [
    { title: 'SFTP', optional: 'sftp', fields: [listen('127.0.0.1:2222')] },
    { title: 'FTP', optional: 'ftp', fields: [listen('127.0.0.1:2121'), text('passive_ports', 'Passive ports, as 50000-50099'), flag('allow_plain', 'Also without TLS'), implicitTLS] },
  ],
};

const concentrator: Form = {
  id: 'pdc',
  title: 'Concentrator',
  groups: [
    {
      title: 'Concentrator',
      optional: 'pdc',
      fields: [{ ...idcode, usual: '1' }],
      groups: [
        { title: 'Phasor archive', optional: 'archive', fields: [duration('keep', 'Keep for', 'h'), size('max_size')] },
        { title: 'Other devices’ archives', rows: 'remotes', folded: true, fields: [name, text('url', 'URL'), user, ...password, authority] },
      ],
    },
  ],
};

const inputs: Form = {
  id: 'pdc.inputs',
  title: 'Concentrator’s inputs',
  hint: 'An input is a PMU on the network, or one of this station’s equipment.',
  list: 'pdc.inputs',
  newName: 'pmu',
  groups: [
    { title: 'General', fields: [name, idcode, number('priority', 'Priority, 1 is best'), words('pmus', 'Only these PMU IDs')] },
    { title: 'From the network', fields: [address, protocol, listen(), allow, choice('cfg', 'CFG frame', ['2', '3'], '2'), timeout('5')] },
    { title: 'From this station', fields: [reference('equipment', 'Equipment', 'equipment'), text('station', 'Name in the stream'), frameRate] },
    {
      title: 'Corrections',
      rows: 'corrections',
      folded: true,
      fields: [text('signal', 'Signal'), number('scale', 'Factor', undefined, '1'), number('offset', 'Offset'), number('degrees', 'Angle', '°')],
    },
  ],
};

const outputs: Form = {
  id: 'pdc.outputs',
  title: 'Concentrator’s outputs',
  hint: 'An output joins inputs into one stream, or passes one on unchanged.',
  list: 'pdc.outputs',
  newName: 'output',
  groups: [
    {
      title: 'General',
      fields: [
        name, idcode, listen(), protocol, allow, words('send_to', 'Send by UDP to'),
        choice('version', 'C37.118 edition', ['2005', '2011'], '2011'),
        choice('encoding', 'Encoding of names', ['utf-8', 'windows-1251'], 'utf-8'),
        reference('forward', 'Pass on unchanged', 'pdc.inputs'),
      ],
    },
    {
      title: 'Aggregation',
      fields: [
        references('inputs', 'Only these inputs', 'pdc.inputs'),
        frameRate,
        duration('wait', 'Wait for inputs', 'ms', '100'),
        choice('coordinates', 'Coordinates', [['polar', 'polar form'], ['rectangular', 'rectangular form']]),
        choice('numbers', 'Numbers', [['float', 'floating point'], ['integer', 'integers']]),
      ],
    },
  ],
};

export const forms = [station, sources, equipment, discretes, collect, notify, push, servers, concentrator, inputs, outputs];
