// Each source with its publishers, and a timeline of which one it used.
import { type Option, badge, note, select, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { absent, clamp } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { failureName, frozenPublishers } from '../text/failures';
import { reasonName } from '../text/names';
import { stretch } from '../viewer/ruler';
import type { Bus, JournalEntry, Publisher, Source, Stream } from './api';
import type { Session } from './session';
import { type Use, stretchKinds, stretchesOf } from './stretches';

const useNames = (): Record<Use, string> => ({ primary: t('primary'), backup: t('backup'), failed: t('failed') });

function publisherCell(publisher: Publisher | undefined, inUse: boolean, streams: Stream[]): Child {
  if (!publisher) return absent;
  const state = publisher.fault ? badge(inUse ? 'warn' : 'bad', failureName(publisher, streams)) : inUse ? badge('good', t('in use')) : badge('idle', t('ready'));
  return h('div', { class: `publisher${inUse ? ' used' : ''}` }, h('span', {}, publisher.svid), state);
}

function sourceState(session: Session, source: Source): Child {
  const { failed, in_use, reason, since, stuck, primary } = source;
  const diverged = source.diverged && frozenPublishers(source).length === 0;
  const state = failed ? badge('bad', t('Failed')) : in_use === 'backup' ? badge('warn', t('On backup')) : badge('good', t('On primary'));
  // While the primary is failing, its own cell says how.
  const why = since && !failed && [session.recently(since), reason && !primary.fault && reasonName(reason)].filter(Boolean).join(', ');
  return h('div', { class: 'publisher' }, state, diverged && badge('warn', t('Values differ')), stuck === 'frozen' && badge('bad', reasonName(stuck)), why && h('small', {}, why));
}

function timeline(session: Session, source: Source, events: JournalEntry[], [from, now]: [number, number]): HTMLElement {
  // The source's state is fresher than the journal, which may still lack its last switchover.
  const { since, in_use: to, reason: why } = source;
  const lacking = since !== undefined && !events.some(({ kind, time }) => kind === 'switchover' && Date.parse(time) >= Date.parse(since));
  const all = stretchesOf(source, lacking ? [...events, { kind: 'switchover', time: since, to, reason: why }] : events, Date.parse(session.status.started));
  const parts = all.map(({ use, from: start, reason }, place) => {
    const end = all[place + 1]?.from ?? now;
    const title = [session.recently(new Date(start).toISOString()), useNames()[use], reason && reasonName(reason)].filter(Boolean).join(' · ');
    return end > from && stretch(h('i', { class: use, title }), [clamp(start, from, now), end], [from, now]);
  });
  return h('div', { class: 'timeline' }, parts);
}

export function sourcesCard(session: Session, signal: AbortSignal): { element: HTMLElement; draw: (bus: Bus) => void } {
  const spans: Option<number>[] = [[600_000, t('10 minutes')], [3_600_000, t('1 hour')], [86_400_000, t('24 hours')]];
  let span = 600_000;
  let entries: JournalEntry[] = [];
  const now = () => Date.parse(session.status.time);
  const read = async () => {
    // From the start and not from the span's edge, since the state at that edge was set before it.
    entries = (await get<{ entries: JournalEntry[] }>(`journal?kind=${stretchKinds}&limit=5000&from=${session.status.started}`)).entries.reverse();
  };
  // The overview's own polling tells of a lost connection.
  poll(2000, signal, read, () => undefined);
  const choose = (chosen: number) => (span = chosen);
  const key = h('span', { class: 'timeline-key' }, Object.entries(useNames()).map(([use, name]) => [h('i', { class: use }), name]));
  const body = h('div', { class: 'sources' });
  const draw = ({ sources, streams }: Bus) => {
    const rank = ({ failed, stuck, diverged, primary, backup }: Source) => (failed || stuck === 'frozen' ? 0 : diverged || (primary.fault ?? backup?.fault) ? 1 : 2);
    const rows = sources.toSorted((a, b) => rank(a) - rank(b)).map((source) => [
      h('b', {}, source.name),
      sourceState(session, source),
      publisherCell(source.primary, !source.failed && source.in_use === 'primary', streams),
      publisherCell(source.backup, !source.failed && source.in_use === 'backup', streams),
      timeline(session, source, entries.filter((entry) => entry.source === source.name || entry.kind === 'settings_changed'), [now() - span, now()]),
    ]);
    refresh(body, rows.length > 0 ? table([t('Source'), t('State'), t('Primary publisher'), t('Backup publisher'), t('Switchovers')], rows) : note(t('No sources are configured.')));
  };
  const head = h('h2', {}, t('Sources'), h('span', { class: 'spacer' }), key, select(spans, span, choose, { 'aria-label': t('Span of the timeline') }));
  return { element: h('section', { class: 'card' }, head, body), draw };
}
