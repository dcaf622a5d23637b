// Which publisher a source used when, from the journal.
import type { JournalEntry, Source } from './api';

export type Use = 'primary' | 'backup' | 'failed';

export interface Stretch {
  use: Use;
  from: number;
  reason?: string;
}

type Event = Pick<JournalEntry, 'kind' | 'time' | 'to' | 'reason' | 'message'>;

export const stretchKinds = 'switchover,source_failed,source_restored,settings_changed';

/** New settings may start a source afresh. Within this many milliseconds it tells again of a state that it had before. */
const retelling = 10_000;

/** Replays a source's events and the changes of settings, oldest first. Each stretch ends where the next begins. */
export function stretchesOf(source: Pick<Source, 'in_use' | 'failed'>, events: Event[], started: number): Stretch[] {
  /** What the next event of some kinds says of the state before it. Undefined if it may only retell the state. */
  const before = (place: number, kinds: string[], present: boolean, implied: (event: Event) => boolean) => {
    const next = events.slice(place + 1).find(({ kind }) => kinds.includes(kind));
    if (!next) return present;
    const reload = events[place];
    return reload && Date.parse(next.time) - Date.parse(reload.time) < retelling ? undefined : implied(next);
  };
  let backup = false;
  let failed = false;
  const infer = (place: number) => {
    backup = before(place, ['switchover'], source.in_use === 'backup', ({ to }) => to === 'primary') ?? backup;
    failed = before(place, ['source_failed', 'source_restored'], source.failed, ({ kind }) => kind === 'source_restored') ?? failed;
  };
  const use = (): Use => (failed ? 'failed' : backup ? 'backup' : 'primary');
  infer(-1);
  const stretches: Stretch[] = [{ use: use(), from: started }];
  events.forEach(({ kind, to, time, reason: criterion, message }, place) => {
    const reason = message?.code === 'criterion_silent' ? 'silent' : criterion;
    if (kind === 'settings_changed') infer(place);
    else if (kind === 'switchover') backup = to === 'backup';
    else failed = kind === 'source_failed';
    if (use() !== stretches.at(-1)?.use) stretches.push({ use: use(), from: Math.max(started, Date.parse(time)), reason });
  });
  return stretches;
}
