// The forms of what is taken from the process bus.
import { type Form, choice, duration, flag, names, number, reference, text, under, words } from '../field';
import { hertz, name } from './common';

const addresses = [text('appid', 'APPID, as 0x4000'), text('dst', 'Destination MAC'), text('src', 'Sender’s MAC'), number('vlan', 'VLAN'), number('confrev', 'confRev')];
const stream = [text('svid', 'svID'), ...addresses, names('channels', 'Own order of channels')];
const member = [text('gocb', 'gocbRef'), number('index', 'Member, from 0', undefined, '0'), ...addresses, words('path', 'Path in a structure'), number('quality', 'Member with the quality')];

export const sources: Form = {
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
      hint: 'The unit, the phase, the equipment and direct current are for a channel outside the three-phase sets.',
      fields: [
        name, number('scale', 'Amperes or volts per count'), number('multiplier', 'Factor of a FLOAT32', undefined, '1'),
        text('unit', 'Unit'), text('phase', 'Its phase'), reference('equipment', 'Equipment', 'equipment'), flag('dc', 'Direct current'),
      ],
    },
  ],
};

export const discretes: Form = {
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
    {
      title: 'Written into each record',
      folded: true,
      fields: [
        choice('group', 'Group by GOST R 58601', [
          'Relay_Protection', 'Control_Automation', 'Emergency_Control_Automation', 'Operation_Control_Automation',
          'Digital_Fault_Recorder', 'Fault_Recorder', 'Operating_Current_System',
        ]),
        choice('kind', 'Kind by GOST R 58601', [
          'Tripping', 'Starting', 'Output_Relay', 'Switching_Status', 'Device_Failure', 'Failure_External', 'Test', 'Manual_Start',
          'Status_Breaker', 'Availability_Breaker', 'Non-availability', 'Safety_Alarm', 'Fault_Signaling', 'Protection_Outage',
        ]),
        text('cim', 'CIM identifier'),
      ],
    },
  ],
};
