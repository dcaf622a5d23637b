// The journal of events and the audit log.
import { type Column, type Tone, badge, button, card, note, problem, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { actionName, actionOptions, eventName, eventOptions } from '../text/kinds';
import { worded } from '../text/messages';
import { checkName, reasonName } from '../text/names';
import type { AuditEntry, JournalEntry } from './api';
import { Filters } from './filters';
import type { Session } from './session';

const pageSize = 100;

interface Log<Entry> {
  path: string;
  title: string;
  fields: (filters: Filters) => Child;
  columns: Column[];
  cells: (entry: Entry) => Child[];
}

function logPage<Entry extends JournalEntry | AuditEntry>(session: Session, query: URLSearchParams, signal: AbortSignal, log: Log<Entry>): HTMLElement {
  const filters = new Filters(session, query);
  const list = h('div', { class: 'controls' });
  /** For each page that was turned, the id below which the next one begins. */
  let turned: number[] = [];
  let last = 0;
  const turn = (to: number[]) => {
    turned = to;
    update();
  };
  const read = async () => {
    const { entries } = await get<{ entries: Entry[] }>(`${log.path}?${filters.with({ limit: pageSize + 1, before: turned.at(-1) })}`);
    const shown = entries.slice(0, pageSize);
    const more = entries.length > pageSize;
    last = shown.at(-1)?.id ?? 0;
    const rows = shown.map((entry) => [h('span', { class: 'nowrap' }, session.time(entry.time, 3)), ...log.cells(entry)]);
    const pages = [button(t('Newer'), () => turn(turned.slice(0, -1)), { disabled: turned.length === 0 }), button(t('Older'), () => turn([...turned, last]), { disabled: !more })];
    refresh(
      list,
      rows.length === 0 ? note(t('Nothing matches.')) : table([`${t('Time')}, ${session.zoneName}`, ...log.columns], rows, { class: 'log' }),
      (more || turned.length > 0) && h('div', { class: 'pager' }, pages),
    );
  };
  const update = poll(2000, signal, read, (message) => refresh(list, problem(message)));
  filters.onChange = () => turn([]);
  return h('div', { class: 'page' }, card(log.title, h('div', { class: 'fields filters' }, filters.period(), log.fields(filters)), list));
}

function details({ kind, to, reason, detail, message, suppressed }: JournalEntry): string {
  const target = to === 'primary' || to === 'backup' ? t(to) : to;
  const why = reason && (/^(alarm|check)_/.test(kind) ? checkName(reason) : reasonName(reason));
  return [target && `→ ${target}`, why, worded(message, detail), suppressed && t('and {0} more like it', suppressed)].filter(Boolean).join('; ');
}

export function journalPage(session: Session, query: URLSearchParams, signal: AbortSignal): HTMLElement {
  const severities: Record<JournalEntry['severity'], [Tone, string]> = { info: ['idle', t('info')], warning: ['warn', t('warning')], error: ['bad', t('error')] };
  return logPage<JournalEntry>(session, query, signal, {
    path: 'journal',
    title: t('Journal'),
    fields: (filters) => [
      filters.choice('severity', t('Severity'), [['warning', t('warnings and errors')], ['error', t('errors')]]),
      filters.choice('kind', t('Event'), eventOptions),
      filters.text('source', t('Source')),
    ],
    columns: [t('Severity'), t('Event'), t('Object'), t('Details')],
    cells: (entry) => [
      badge(...severities[entry.severity]),
      h('span', { class: 'nowrap' }, eventName(entry.kind)),
      [entry.source, entry.equipment, entry.publisher, entry.path].filter(Boolean).join(', '),
      details(entry),
    ],
  });
}

export function auditPage(session: Session, query: URLSearchParams, signal: AbortSignal): HTMLElement {
  return logPage<AuditEntry>(session, query, signal, {
    path: 'audit',
    title: t('Audit'),
    fields: (filters) => [filters.text('user', t('User')), filters.choice('action', t('Action'), actionOptions)],
    columns: [t('User'), t('Action'), t('Object'), t('Details'), t('Connection')],
    cells: ({ user, action, object, detail, protocol, address }) => [
      user,
      h('span', { class: 'nowrap' }, actionName(action)),
      object,
      h('span', { class: 'lines' }, detail),
      h('span', { class: 'nowrap' }, `${protocol} ${address}`),
    ],
  });
}
