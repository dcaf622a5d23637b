// The form of a bay: its start conditions, line data, ratings and standby.
import type { Phrase } from '../../lib/i18n';
import { type Field, type Form, type Group, choice, duration, flag, number, reference, references, text, under, yesOrNo } from '../field';
import { limits, lineData, name, ratios } from './common';

const conditions = (unit: Phrase, symbols: string): Field[] => symbols.split(' ').map((symbol) => ({ ...number(`triggers.${symbol}.setting`, 'Setting', unit), symbol }));
const commonConditions = [...conditions('A', 'I1> I2> 3I0> I> dI>'), ...conditions('V', 'U1< U1> U2> 3U0> U< dU>'), ...conditions('Hz', 'f< f>')];
const furtherConditions = [...conditions('A', 'Ia> Ib> Ic> Ia< Ib< Ic< I< I1< I2< 3I0<'), ...conditions('V', 'Ua< Ub< Uc< Ua> Ub> Uc> U> U2< 3U0<')];

function tuning({ symbol = '' }: Field): Field[] {
  const condition = `triggers.${symbol}`;
  const fields = under(condition, [number('reset', '{0}: reset ratio'), duration('max_fault', '{0}: block after', 's')]);
  return fields.map((field) => ({ ...field, subject: symbol, needs: condition }));
}

const standby = (title: Phrase, quantity: string): Group => ({
  title,
  rows: `standby.${quantity}`,
  folded: true,
  fields: [reference('source', 'Source', 'sources'), reference('when', 'While this discrete is on', 'discretes')],
});

export const equipment: Form = {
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
      fields: [choice('triggers.preset', 'Preset', [['recommended', 'by GOST R 58601'], ['sudden', 'sudden change'], ['none', 'no preset']]), ...commonConditions],
      groups: [
        { title: 'Further conditions', folded: true, fields: furtherConditions },
        { title: 'Reset and blocking', folded: true, hint: 'For each condition that has a setting above.', fields: [...commonConditions, ...furtherConditions].flatMap(tuning) },
      ],
    },
    lineData(reference('parallel', 'Parallel line', 'equipment')),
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
    {
      title: 'Distance zones',
      rows: 'zones',
      folded: true,
      hint: 'Primary ohms, for the viewer’s R–X plot. A zone with no R is a circle.',
      fields: [name, number('reach', 'Reach', 'Ω'), number('angle', 'Angle', '°'), number('r', 'R', 'Ω'), number('r_earth', 'R to earth', 'Ω'), flag('reverse', 'Reverse')],
    },
    standby('Standby voltage', 'voltage'),
    standby('Standby current', 'current'),
    { title: 'Written into each record', folded: true, fields: [yesOrNo('frequency', 'A frequency channel'), text('short_name', 'Short name'), text('cim', 'CIM identifier')] },
  ],
};
