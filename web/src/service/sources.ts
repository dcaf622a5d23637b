// Each source with its publishers, and a timeline of which one it used.
import { type Option, badge, note, select, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { absent } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { reasonName } from '../text/names';
import { stretch } from '../viewer/ruler';
import type { Bus, JournalEntry, Publisher, Source } from './api';
import type { Session } from './session';

type Use = 'primary' | 'backup' | 'failed';

const useNames = (): Record<Use, string> => ({ primary: t('primary'), backup: t('backup'), failed: t('failed') });

function publisherCell(publisher: Publisher | undefined, inUse: boolean): Child {
  if (!publisher) return absent;
  const state = publisher.fault ? badge(inUse ? 'warn' : 'bad', reasonName(publisher.fault)) : inUse ? badge('good', t('in use')) : badge('idle', t('ready'));
  return h('div', { class: `publisher${inUse ? ' used' : ''}` }, h('span', {}, publisher.svid), state);
}

function sourceState(session: Session, { failed, in_use, reason, since, diverged }: Source): Child {
  const state = failed ? badge('bad', t('Failed')) : in_use === 'backup' ? badge('warn', t('On backup')) : badge('good', t('On primary'));
  const why = since && !failed && [session.recently(since), reason && reasonName(reason)].filter(Boolean).join(', ');
  return h('div', { class: 'publisher' }, state, diverged && badge('warn', t('Values differ')), why && h('small', {}, why));
}

/** Replays a source's events, oldest first. Each stretch ends where the next begins. */
function stretches(source: Source, events: JournalEntry[], from: number): { use: Use; from: number; why?: string }[] {
  const switchover = events.find(({ kind }) => kind === 'switchover');
  const failure = events.find(({ kind }) => kind !== 'switchover');
  let backup = switchover ? switchover.to === 'primary' : source.in_use === 'backup';
  let failed = failure ? failure.kind === 'source_restored' : source.failed;
  const use = (): Use => (failed ? 'failed' : backup ? 'backup' : 'primary');
  const first = { use: use(), from };
  const later = events.map(({ kind, to, time, reason }) => {
    if (kind === 'switchover') backup = to === 'backup';
    else failed = kind === 'source_failed';
    return { use: use(), from: Math.max(from, Date.parse(time)), why: reason && reasonName(reason) };
  });
  return [first, ...later];
}

function timeline(session: Session, source: Source, events: JournalEntry[], [from, now]: [number, number]): HTMLElement {
  const all = stretches(source, events, Math.max(from, Date.parse(session.status.started)));
  const parts = all.map(({ use, from: start, why }, place) => {
    const title = [session.recently(new Date(start).toISOString()), useNames()[use], why].filter(Boolean).join(' · ');
    return stretch(h('i', { class: use, title }), [Math.min(start, now), all[place + 1]?.from ?? now], [from, now]);
  });
  return h('div', { class: 'timeline' }, parts);
}

export function sourcesCard(session: Session, signal: AbortSignal): { element: HTMLElement; draw: (bus: Bus) => void } {
  const spans: Option<number>[] = [[600_000, t('10 minutes')], [3_600_000, t('1 hour')], [86_400_000, t('24 hours')]];
  let span = 600_000;
  let entries: JournalEntry[] = [];
  const now = () => Date.parse(session.status.time);
  const read = async () => {
    const from = new Date(Math.max(now() - span, Date.parse(session.status.started))).toISOString();
    entries = (await get<{ entries: JournalEntry[] }>(`journal?kind=switchover,source_failed,source_restored&limit=5000&from=${from}`)).entries.reverse();
  };
  // The overview's own polling tells of a lost connection.
  const readNow = poll(2000, signal, read, () => undefined);
  const choose = (chosen: number) => {
    span = chosen;
    readNow();
  };
  const key = h('span', { class: 'timeline-key' }, Object.entries(useNames()).map(([use, name]) => [h('i', { class: use }), name]));
  const body = h('div', { class: 'sources' });
  const draw = ({ sources }: Bus) => {
    const rank = ({ failed, primary, backup }: Source) => (failed ? 0 : (primary.fault ?? backup?.fault) ? 1 : 2);
    const rows = sources.toSorted((a, b) => rank(a) - rank(b)).map((source) => [
      h('b', {}, source.name),
      sourceState(session, source),
      publisherCell(source.primary, !source.failed && source.in_use === 'primary'),
      publisherCell(source.backup, !source.failed && source.in_use === 'backup'),
      timeline(session, source, entries.filter((entry) => entry.source === source.name), [now() - span, now()]),
    ]);
    refresh(body, rows.length > 0 ? table([t('Source'), t('State'), t('Primary publisher'), t('Backup publisher'), t('Switchovers')], rows) : note(t('No sources are configured.')));
  };
  const head = h('h2', {}, t('Sources'), h('span', { class: 'spacer' }), key, select(spans, span, choose, { 'aria-label': t('Span of the timeline') }));
  return { element: h('section', { class: 'card' }, head, body), draw };
}
