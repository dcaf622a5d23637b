// The forms of what the station’s control system reads.
import type { Phrase } from '../../lib/i18n';
import { type Field, type Form, type Group, duration, flag, number, references, text, words, yesOrNo } from '../field';
import { allow, connections, listen } from './common';

export const iec61850: Form = {
  id: 'mms',
  title: 'IEC 61850',
  groups: [
    { title: 'General', fields: [text('ied_name', 'IED name', 'SVREC')] },
    {
      title: 'MMS server',
      optional: 'mms',
      fields: [listen(), allow, text('client_ca', 'Clients’ CA file'), flag('login', 'Require a login'), flag('tls', 'TLS'), flag('control', 'May start a record')],
      groups: [
        {
          title: 'Limits',
          folded: true,
          fields: [
            ...connections('15'),
            number('max_pdu', 'Largest PDU', 'B', '65000'),
            text('max_rate', 'Bytes a second, as 200kB', '12.5MB'),
            number('report_blocks', 'Copies of a report block', undefined, '10'),
          ],
        },
      ],
    },
    {
      title: 'The recorder’s own GOOSE',
      optional: 'goose_out',
      fields: [
        words('interfaces', 'Interfaces, as eth1, eth2'),
        flag('prp', 'They are PRP’s two LANs'),
        references('sources', 'Only these sources', 'sources'),
        text('dst', 'Destination MAC', '01:0c:cd:01:01:ff'),
        text('appid', 'APPID, as 0x4000', '0x3fff'),
        number('vlan', 'VLAN', undefined, '0'),
        number('priority', 'VLAN priority', undefined, '4'),
        number('confrev', 'confRev'),
        duration('min_time', 'First repeat after', 'ms', '4'),
        duration('max_time', 'Longest pause', 'ms', '1000'),
      ],
    },
  ],
};

/** The concentrator's server has further fields, and further ones for each point. */
export const iec104Server = (hint: Phrase, own: Field[] = [], ofPoint: Field[] = []): Group => ({
  title: 'IEC 104 server',
  optional: 'iec104',
  hint,
  fields: [
    listen(), allow, number('common_address', 'Common address', undefined, '1'),
    duration('cycle', 'Period of cyclic points', 's', '1'), yesOrNo('cyclic_time', 'Cyclic points carry time', 'true'), ...own,
  ],
  groups: [
    {
      title: 'Information objects',
      rows: 'points',
      fields: [number('address', 'Object address'), text('signal', 'Signal'), number('scale', 'Factor', undefined, '1'), ...ofPoint, flag('cyclic', 'Cyclic')],
    },
    {
      title: 'Windows and timers',
      folded: true,
      fields: [
        ...Object.entries({ k: '12', w: '8' }).map(([symbol, usual]) => ({ ...number(symbol, 'Setting', undefined, usual), symbol })),
        ...Object.entries({ t1: '15', t2: '10', t3: '20' }).map(([symbol, usual]) => ({ ...duration(symbol, 'Setting', 's', usual), symbol })),
      ],
    },
  ],
});

export const iec104: Form = {
  id: 'iec104',
  title: 'IEC 104',
  groups: [iec104Server('Signals: alarm, critical, recording, record; SOURCE:failed, :backup; INTERFACE:down; LINE:type, :distance, :current, :outcome.')],
};
