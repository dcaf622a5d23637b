// The forms of the recorder as a whole.
import { type Form, choice, choices, duration, flag, number, references, text, under, words, yesOrNo } from '../field';
import { freeSpace, hertz, listen, name, size } from './common';

export const station: Form = {
  id: 'station',
  title: 'Station',
  groups: [
    {
      title: 'Station',
      fields: under('station', [name, text('recorder', 'Recorder’s name', 'svrec'), text('timezone', 'Time zone, as +03:00', 'UTC'), hertz, choice('language', 'Language of records', ['en', 'ru'], 'en')]),
      groups: [
        {
          title: 'Written into each record',
          folded: true,
          fields: under('station', [
            text('company', 'Company'), text('territory', 'Territory'), text('serial', 'Serial number'),
            text('hardware', 'Hardware revision'), text('panel', 'Panel'), text('cim', 'CIM identifier'),
          ]),
        },
      ],
    },
    {
      title: 'Process bus',
      fields: under('capture', [
        words('interfaces', 'Interfaces, as eth1, eth2'),
        duration('max_delay', 'Wait for a sample', 'ms', '50'),
        flag('simulation', 'Prefer simulated frames'),
        flag('test', 'Expect the test bit'),
      ]),
      groups: [
        {
          title: 'PRP and the network cards',
          folded: true,
          fields: under('capture', [
            text('lan_a', 'Interface on LAN A'),
            text('lan_b', 'Interface on LAN B'),
            text('ring_size', 'Buffer, as 64MiB', '64MiB'),
            flag('hardware_timestamps', 'Card stamps all frames'),
            flag('software_timestamps', 'Never use its stamps'),
            flag('multicast_only', 'Multicast only'),
          ]),
        },
      ],
    },
    {
      title: 'Clock',
      hint: 'Who is asked how good this computer’s clock is.',
      fields: under('clock', [
        choice('source', 'Source', [['kernel', 'the kernel'], 'ptp4l', 'chrony', 'sntp', ['none', 'nobody']], 'kernel'),
        text('address', 'Its socket or address'),
        number('domain', 'PTP domain', undefined, '0'),
        duration('interval', 'Poll every', 's'),
      ]),
    },
    {
      title: 'Continuous history',
      optional: 'history',
      fields: [size(), duration('keep', 'Keep for', 'h'), duration('keep_trends', 'Keep trends for', 'h', '87600'), text('dir', 'Folder', 'history')],
    },
  ],
};

export const records: Form = {
  id: 'record',
  title: 'Records and storage',
  groups: [
    {
      title: 'Records',
      fields: under('record', [
        duration('pre', 'Before the start', 'ms', '200'),
        duration('post', 'After the fault', 'ms', '500'),
        duration('max_fault', 'Longest fault', 's', '5'),
        duration('max_length', 'Longest file', 'm', '10'),
        choices('start_on', 'Also start on', [['switchover', 'switchover'], ['source_failed', 'source failure']]),
      ]),
      groups: [{ title: 'Groups with records of their own', rows: 'record.groups', folded: true, fields: [name, references('equipment', 'Equipment', 'equipment')] }],
    },
    {
      title: 'COMTRADE files',
      fields: under('record', [
        choice('format', 'Format', ['binary32', 'float32', 'binary', 'ascii'], 'binary32'),
        choice('encoding', 'Encoding of names', ['utf-8', 'windows-1251'], 'utf-8'),
        choice('names', 'File names', [['gost', 'by GOST R 58601'], ['c37.232', 'by IEEE C37.232']], 'gost'),
        flag('tmq_includes_validity', 'Bad samples set tmq_code F'),
      ]),
    },
    {
      title: 'Storage',
      fields: [{ ...text('data_dir', 'Data folder', '/var/lib/svrec'), fixed: true }, ...under('storage', [size(), text('max_collected', 'Apart, for collected records'), freeSpace])],
    },
    {
      title: 'Raw frames as evidence',
      optional: 'evidence',
      fields: [
        choices('on', 'Keep only on', [['failure', 'a failure on the bus'], ['record', 'a record']]),
        duration('pre', 'Before the event', 's', '2'),
        duration('post', 'After the event', 's', '1'),
        text('buffer', 'Buffer, as 64MiB', '64MiB'),
        size('1GB'),
        text('dir', 'Folder', 'evidence'),
      ],
    },
  ],
};

export const access: Form = {
  id: 'http',
  title: 'Pages and TLS',
  groups: [
    {
      title: 'These pages and the API',
      hint: 'After a change of the address or of TLS, open the pages at the new address.',
      fields: under('http', [listen('127.0.0.1:8618'), yesOrNo('tls', 'TLS'), duration('session_idle', 'Log out when idle for', 'm', '30'), yesOrNo('digest', 'Digest login to the archive', 'true')]),
    },
    {
      title: 'Certificate',
      hint: 'For HTTPS, FTPS and MMS. Without one, svrec makes its own.',
      fields: under('tls', [text('certificate', 'Certificate file'), text('key', 'File with the private key')]),
    },
  ],
};
