// What applying the draft would do: its changes by key, its warnings, and the records that it would have made.
import type { ApiDifferences, HistoryTrial } from '../generated/api';
import { type Option, note, problem, segments, table } from '../lib/controls';
import { notify, openDialog } from '../lib/dialog';
import { type Child, fill, h } from '../lib/dom';
import { count, fixed } from '../lib/format';
import { get, messageOf, post, send } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import type { Status } from '../service/api';
import type { Session } from '../service/session';
import { causeName } from '../text/names';
import { translated } from '../text/phrases';
import type { Draft } from './draft';

const hour = 3_600_000;
const mostRows = 300;
const longestValue = 300;
const mostCauses = 8;

export const warningLines = (warnings: string[]) => warnings.map((warning) => h('p', { class: 'warning' }, icon('warning'), translated(warning)));

/** A table of the first rows, and a word on the rest. */
export function shortTable(columns: string[], rows: Child[][]): Child {
  return [table(columns, rows.slice(0, mostRows), { class: 'dense changes' }), rows.length > mostRows && note(t('And {0} more.', rows.length - mostRows))];
}

function valueCell(tag: 'del' | 'ins', value: string): Child {
  if (value.length <= longestValue) return value ? h(tag, {}, value) : '—';
  return h('details', {}, h('summary', {}, h(tag, {}, `${value.slice(0, longestValue)}…`)), h(tag, {}, value));
}

function length(seconds: number): string {
  if (seconds < 120) return `${fixed(seconds, 0)} ${t('s')}`;
  return seconds < 7200 ? `${fixed(seconds / 60, 0)} ${t('min')}` : `${fixed(seconds / 3600, 1)} ${t('h')}`;
}

function comparison(proposed: HistoryTrial, running: HistoryTrial | undefined): Child {
  if (proposed.judged_seconds === 0) return note(t('The history has no samples of this span.'));
  const causes = proposed.causes.slice(0, mostCauses).map((cause) => [cause.equipment, causeName(cause), count(cause.records)]);
  const verdict = t('In {0} of history, the new settings would have made records: {1}.', length(proposed.judged_seconds), count(proposed.records));
  return [
    h('p', {}, h('b', {}, verdict), ' ', running && t('Those in force: {0}.', count(running.records))),
    causes.length > 0 && table([t('Equipment'), t('Cause'), { number: t('Records') }], causes, { class: 'dense' }),
    proposed.lacking.length > 0 && warningLines([t('The history lacks, and so could not judge: {0}', proposed.lacking.join(', '))]),
  ];
}

function trialSection(session: Session, text: string, closed: AbortSignal): HTMLElement {
  const spans: Option<number>[] = [[hour, t('Last hour')], [24 * hour, t('Last day')], [7 * 24 * hour, t('Last week')]];
  const element = h('section', { class: 'controls trial' });
  let current = new AbortController();
  closed.addEventListener('abort', () => current.abort());
  const run = async (span: number) => {
    current.abort();
    current = new AbortController();
    const { signal } = current;
    const show = (content: Child) => signal.aborted || fill(element, h('h3', {}, t('Trial on the history'), segments(t('Span'), spans, span, (chosen) => void run(chosen))), content);
    const now = Date.parse(session.status.time);
    const trial = async (to: string, body?: unknown) => {
      const query = new URLSearchParams({ from: new Date(now - span).toISOString(), to });
      return (await send('POST', `history/trial?${query.toString()}`, body, signal)).json() as Promise<HistoryTrial>;
    };
    show(note(t('Replaying the history…')));
    try {
      const proposed = await trial(new Date(now).toISOString(), { text });
      const cutShort = Date.parse(proposed.to) < now - 60_000 && note(t('Judged up to {0}.', session.time(proposed.to)));
      show([comparison(proposed, undefined), cutShort]);
      if (proposed.judged_seconds === 0) return;
      // The counts compare only if both trials saw the same samples.
      const running = await trial(proposed.to);
      if (Math.abs(running.judged_seconds - proposed.judged_seconds) < 2) show([comparison(proposed, running), cutShort]);
    } catch (error) {
      show(problem(translated(messageOf(error))));
    }
  };
  void run(hour);
  return element;
}

export async function openPreview(session: Session, draft: Draft, applied: () => void): Promise<void> {
  const { text } = draft;
  const { changes } = await post<ApiDifferences>('config/difference', { text });
  const rows = changes.map(({ key, before, after }) => [key, valueCell('del', before), valueCell('ins', after)]);
  const closed = new AbortController();
  const content = [
    draft.warnings.length > 0 && h('div', {}, warningLines(draft.warnings)),
    'history' in session.status.parts && trialSection(session, text, closed.signal),
    h('h3', {}, t('Changes: {0}', changes.length)),
    changes.length > 0 ? shortTable([t('Key'), t('In force'), t('Will be')], rows) : note(t('Only comments or layout have changed.')),
  ];
  const run = async () => {
    const parts = ({ parts }: Status) => Object.keys(parts).sort().join();
    const before = parts(session.status);
    await draft.apply();
    notify(t('The configuration is applied and saved.'));
    applied();
    // Pages such as History are offered by the parts that ran when these pages were loaded.
    void get<Status>('status').then((status) => parts(status) === before || location.reload(), () => undefined);
  };
  openDialog(t('Before applying'), content, { wide: true, action: { label: t('Apply and save'), run } }).addEventListener('close', () => closed.abort());
}
