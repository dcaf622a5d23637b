// The station's bays, each with its load, its breaker and its last trip.
import type { ApiAlarm, ApiBays, IndexBay } from '../generated/api';
import { outcomeBadge } from '../incidents/words';
import { badge, note, table } from '../lib/controls';
import { type Child, h } from '../lib/dom';
import { absent, fixed, unitName } from '../lib/format';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import type { Bus, Equipment, Measurement } from './api';
import { links } from './links';
import type { Session } from './session';

const usable = (measurement: Measurement | undefined) => (measurement?.usable ? measurement.phases.slice(0, 3) : undefined);

/** The heaviest phase's current in A, the active power in MW, and the line voltage in kV. */
function loadOf({ voltage, current }: Equipment): Child[] {
  const [voltages, currents] = [usable(voltage), usable(current)];
  const watts = voltages?.map((u, phase) => u.magnitude * (currents?.[phase]?.magnitude ?? NaN) * Math.cos(((u.degrees - (currents?.[phase]?.degrees ?? NaN)) * Math.PI) / 180));
  const lacking = (measurement: Measurement | undefined) => (measurement ? h('span', { class: 'lacking' }, t('no data')) : absent);
  return [
    currents ? fixed(Math.max(...currents.map(({ magnitude }) => magnitude)), 0) : lacking(current),
    fixed(watts?.reduce((sum, phase) => sum + phase / 1e6, 0), 1),
    voltages ? fixed((Math.sqrt(3) * (voltage?.sequence[0]?.magnitude ?? NaN)) / 1e3, 1) : lacking(voltage),
  ];
}

/** A bay may have a position for each pole, or two breakers. */
export function breakerState(equipment: string, { positions }: ApiBays, { discretes }: Bus): Child {
  const names = positions.filter((position) => position.equipment === equipment).map(({ discrete }) => discrete);
  const read = discretes.filter((discrete) => discrete.equipment === equipment && names.includes(discrete.name));
  const closed = read.filter(({ on }) => on).length;
  if (read.length === 0) return false;
  if (read.some(({ valid }) => !valid)) return badge('warn', t('no data'));
  const [state, text] = closed === read.length ? ['closed', t('closed')] : closed === 0 ? ['open', t('open')] : ['open', t('{0} of {1} closed', closed, read.length)];
  return h('span', { class: `position ${state}` }, h('i'), text);
}

function lastTrip(session: Session, { last_trip: trip }: IndexBay): Child {
  if (!trip) return absent;
  const [day = ''] = session.time(trip.time).split(' ');
  const when = session.recently(trip.time).includes(day) ? day : session.recently(trip.time);
  return h('a', { href: links.incident(trip.incident), class: 'nowrap', title: session.time(trip.time, 3) }, when, ' ', outcomeBadge(trip.outcome, trip.findings.length > 0));
}

export function baysTable(session: Session, all: ApiBays, bus: Bus, alarms: ApiAlarm[]): Child {
  const { capturing, station } = session.status;
  const rows = all.bays.map((bay) => {
    const own = bay.station === station.name;
    const measured = own ? bus.equipment.find(({ name }) => name === bay.equipment) : undefined;
    const worst = own && alarms.find(({ equipment }) => equipment.includes(bay.equipment));
    const mark = worst && h('span', { class: `mark ${worst.critical ? 'bad' : 'warn'}`, role: 'img', 'aria-label': t('Alarm') }, icon('warning'));
    const name = h('a', { href: links.bay(bay), class: 'bay', title: bay.equipment }, h('span', {}, bay.equipment || absent, !own && h('small', {}, ` ${bay.station}`)), mark);
    const live = [...(measured ? loadOf(measured) : [absent, absent, absent]), (own && breakerState(bay.equipment, all, bus)) || absent];
    return [name, ...(capturing ? live : []), lastTrip(session, bay)];
  });
  const liveColumns = [{ number: `I, ${unitName('A')}` }, { number: `P, ${unitName('M')}${unitName('W')}` }, { number: `U, ${unitName('k')}${unitName('V')}` }, t('Breaker')];
  return rows.length > 0 ? table([t('Equipment'), ...(capturing ? liveColumns : []), t('Last trip')], rows, { class: 'bays' }) : note(t('No equipment is configured.'));
}
