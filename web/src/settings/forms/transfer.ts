// The forms of the ways by which records and notices come and go.
import type { Phrase } from '../../lib/i18n';
import { type Form, type Group, choice, duration, flag, names, number, references, text, under, words } from '../field';
import { address, alarmAfter, backoff, connections, folder, implicitTLS, limits, lineData, listen, name, password, ratios, security, timeout, user } from './common';

const secret = (key: string, label: Phrase) => under(key, [text('file', label), text('env', 'Or its environment variable')]);

const fileTargets: Group[] = [
  { title: 'SFTP', optional: 'sftp', fields: [address, user, folder, ...secret('key', 'File with the private key'), ...password, words('host_key', 'Server’s fingerprint')] },
  { title: 'FTP', optional: 'ftp', fields: [address, user, folder, ...password, ...security, implicitTLS] },
];

export const collect: Form = {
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
    {
      title: 'Which files are taken',
      folded: true,
      fields: [
        duration('settle', 'Unchanged for', 's', '2'),
        duration('patience', 'Wait for the rest', 'm', '10'),
        text('max_record_size', 'Largest record, as 500MB', '500MB'),
        names('exclude', 'Leave out, as *.tmp, old'),
      ],
    },
    { title: 'What its records lack', folded: true, fields: [text('station', 'Station'), text('timezone', 'Time zone, as +03:00'), ...ratios] },
    {
      title: 'Channel map',
      rows: 'equipment',
      folded: true,
      fields: [name, words('voltage', 'Numbers of Ua, Ub, Uc'), words('current', 'Numbers of Ia, Ib, Ic'), ...ratios, ...limits],
      groups: [lineData()],
    },
  ],
};

export const notify: Form = {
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
        timeout('30'),
        backoff('30'),
        alarmAfter('5'),
      ],
    },
    { title: 'Mail', optional: 'mail', fields: [address, text('from', 'Sender'), words('to', 'Recipients'), user, ...password, ...security, implicitTLS] },
    {
      title: 'Webhook',
      optional: 'webhook',
      fields: [text('url', 'URL'), ...secret('secret_url', 'Or a file with the URL'), ...secret('token', 'File with the token'), ...security],
    },
  ],
};

export const push: Form = {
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
        backoff('300'),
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
        ...secret('access_key', 'File with the access key'), ...secret('secret_key', 'File with the secret key'), ...security,
      ],
    },
  ],
};

export const servers: Form = {
  id: 'sftp',
  title: 'File servers',
  groups: [
    { title: 'SFTP', optional: 'sftp', fields: [listen('127.0.0.1:2222'), text('host_key', 'File with the private key'), ...connections('5')] },
    {
      title: 'FTP',
      optional: 'ftp',
      fields: [
        listen('127.0.0.1:2121'), text('passive_ports', 'Passive ports, as 50000-50099'), text('passive_address', 'Address outside the NAT'),
        ...connections('5'), flag('allow_plain', 'Also without TLS'), implicitTLS,
      ],
    },
  ],
};
