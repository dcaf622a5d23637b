// The words and badges that every page of incidents shares.
import type { Message } from '../generated/api';
import { type Tone, badge } from '../lib/controls';
import { type Child, h } from '../lib/dom';
import { absent, fixed, kilometres, milliseconds } from '../lib/format';
import { language, named, t } from '../lib/i18n';
import { worded, wordingsUnder } from '../text/messages';
import { placeName } from '../text/names';
import type { Account, Bay, Incident, Stage, Step } from './api';

export const outcomeNames = wordingsUnder('outcome_');

export const findingName = (kind: string) =>
  named(
    {
      slow_trip: 'slow trip',
      slow_breaker: 'slow breaker',
      breaker_failure: 'breaker failure',
      restrike: 'restrike',
      pole_discrepancy: 'poles disagree',
      trip_without_fault: 'trip with no fault',
      fault_without_trip: 'fault with no trip',
      other_bay_tripped: 'another bay tripped',
    },
    kind,
  );

/** Which arguments of a message are decimal numbers, and not names. */
const decimals: Record<string, number[]> = { incident_title_located: [2], incident_place: [0, 2, 3], incident_amperes: [0], incident_kiloamperes: [0], incident_clock_offset: [0] };

function withCommas({ code, args }: Message): Message {
  return { code, args: args?.map((arg, place) => (typeof arg !== 'string' ? withCommas(arg) : decimals[code]?.includes(place) ? arg.replace('.', ',') : arg)) };
}

/** Words an incident's message, with the decimal mark of the numbers around it. */
export const told = (message: Message) => worded(language === 'ru' ? withCommas(message) : message);

/** A half is rounded to the even number, as in the conclusion that the service words. */
export function ms(seconds: number | null): string {
  if (seconds === null) return absent;
  const exact = seconds * 1000;
  return milliseconds((exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : exact) / 1000, 0);
}

export const amperes = (current: number | null) => (current === null ? absent : current >= 1000 ? t('{0} kA', fixed(current / 1000, 2)) : t('{0} A', fixed(current, current < 10 ? 2 : 0)));

export const sameBay = (a: Bay, b: Bay) => a.station === b.station && a.equipment === b.equipment;

/** A line that is still out is red. One that is back is green only if all worked as it should. */
export function outcomeBadge(outcome: string, withFindings = false): HTMLElement {
  const tones: Record<string, Tone> = { locked_out: 'bad', tripped: 'bad', reclosed: withFindings ? 'warn' : 'good' };
  return badge(tones[outcome] ?? 'idle', outcomeNames.get(outcome) ?? outcome);
}

export function findingBadges(kinds: string[]): Child {
  return [...new Set(kinds)].map((kind) => [badge('bad', findingName(kind)), ' ']);
}

export function faultOf(type: string, { distance_km: distance, place }: Incident | Stage): string {
  return type === '' ? t('no fault') : [type, distance === null ? placeName(place) : kilometres(distance)].filter(Boolean).join(', ');
}

/** A time is called good only against a limit. */
export function timing(seconds: number | null, limit: number | undefined): Child {
  if (seconds === null || !limit) return h('span', { class: 'timing', title: seconds !== null && t('No limit applies') }, ms(seconds));
  const late = seconds > limit;
  const element = badge(late ? 'bad' : 'good', ms(seconds));
  element.classList.add('timing');
  element.title = late ? t('Late: the limit is {0}', ms(limit)) : t('In time: the limit is {0}', ms(limit));
  return element;
}

export const partName = ({ part }: Account) => named({ this_end: 'near end', far_end: 'far end', witness: 'saw the fault' }, part);

/** A record's channel is named by its signal and its equipment. Beside that equipment the signal is enough. */
export function shortened({ message }: Step, account: Account | undefined): Message {
  const suffix = ` ${account?.equipment ?? ''}`;
  return { ...message, args: message.args?.map((arg) => (typeof arg === 'string' && arg.endsWith(suffix) ? arg.slice(0, -suffix.length) : arg)) };
}

export const deviceOf = ({ origin, device }: Account) => origin ?? device;
