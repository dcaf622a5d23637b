// The forms of the phasor data concentrator.
import { type Form, choice, choices, duration, names, number, reference, references, text, under, words } from '../field';
import { address, allow, authority, freeSpace, listen, name, password, size, timeout, user } from './common';
import { iec104Server } from './scada';

const idcode = number('idcode', 'IDCODE');
const protocol = choice('protocol', 'Protocol', ['tcp', 'udp']);
const frameRate = number('rate', 'Frame rate', 'frames/s');
const wait = duration('wait', 'Wait for inputs', 'ms', '100');
const onlyInputs = references('inputs', 'Only these inputs', 'pdc.inputs');
const selection = [words('pmus', 'Only these PMU IDs'), names('signals', 'Only these signals')];

export const concentrator: Form = {
  id: 'pdc',
  title: 'Concentrator',
  groups: [
    {
      title: 'Concentrator',
      optional: 'pdc',
      fields: [{ ...idcode, usual: '1' }],
      groups: [
        { title: 'Phasor archive', optional: 'archive', fields: [duration('keep', 'Keep for', 'h', '4320'), size('500GB'), freeSpace] },
        iec104Server('It serves phasors. A signal is named as STATION:CHANNEL.', [onlyInputs, { ...frameRate, usual: '1' }, wait], [number('deadband', 'Deadband')]),
        { title: 'Other devices’ archives', rows: 'remotes', folded: true, fields: [name, text('url', 'URL'), user, ...password, authority] },
      ],
    },
  ],
};

export const inputs: Form = {
  id: 'pdc.inputs',
  title: 'Concentrator’s inputs',
  hint: 'An input is a PMU on the network, or one of this station’s equipment.',
  list: 'pdc.inputs',
  newName: 'pmu',
  groups: [
    { title: 'General', fields: [name, idcode, number('priority', 'Priority, 1 is best'), ...selection] },
    { title: 'From the network', fields: [address, protocol, listen(), text('interface', 'Interface for multicast'), allow, choice('cfg', 'CFG frame', ['2', '3'], '2'), timeout('5')] },
    { title: 'From this station', fields: [reference('equipment', 'Equipment', 'equipment'), text('station', 'Name in the stream'), frameRate] },
    {
      title: 'Corrections',
      rows: 'corrections',
      folded: true,
      fields: [text('signal', 'Signal'), number('scale', 'Factor', undefined, '1'), number('offset', 'Offset'), number('degrees', 'Angle', '°')],
    },
    {
      title: 'Computed values',
      rows: 'compute',
      folded: true,
      fields: [
        names('voltage', 'Signals of Ua, Ub, Uc'),
        names('current', 'Signals of Ia, Ib, Ic'),
        choices('values', 'Compute only', [['power', 'powers'], ['line_voltages', 'line voltages'], ['sequence', 'sequence components']]),
        text('prefix', 'Prefix of their names'),
      ],
    },
  ],
};

export const outputs: Form = {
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
        onlyInputs,
        ...selection,
        frameRate,
        wait,
        choice('coordinates', 'Coordinates', [['polar', 'polar form'], ['rectangular', 'rectangular form']]),
        choice('numbers', 'Numbers', [['float', 'floating point'], ['integer', 'integers']]),
      ],
      groups: [
        {
          title: 'Largest values that integers hold',
          folded: true,
          fields: under('range', [number('volts', 'Voltage', 'V', '600000'), number('amperes', 'Current', 'A', '30000'), number('analog', 'Analog value', undefined, '32767')]),
        },
      ],
    },
  ],
};
