// The journal of events and the audit log.
import type { Message } from '../generated/api';
import { type Column, type Tone, badge, button, card, problem, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { detailsOf, wayName } from '../text/details';
import { actionName, actionOptions, eventName, eventOptions } from '../text/kinds';
import { roleName } from '../text/names';
import { translated } from '../text/phrases';
import type { AuditEntry, JournalEntry } from './api';
import { Filters, nothingMatches } from './filters';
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
    const { entries, hints } = await get<{ entries: Entry[]; hints?: Message[] }>(`${log.path}?${filters.with({ limit: pageSize + 1, before: turned.at(-1) })}`);
    const shown = entries.slice(0, pageSize);
    const more = entries.length > pageSize;
    last = shown.at(-1)?.id ?? 0;
    const rows = shown.map((entry) => [h('span', { class: 'nowrap' }, session.time(entry.time, 3)), ...log.cells(entry)]);
    const pages = [button(t('Newer'), () => turn(turned.slice(0, -1)), { disabled: turned.length === 0 }), button(t('Older'), () => turn([...turned, last]), { disabled: !more })];
    refresh(
      list,
      rows.length === 0 ? nothingMatches(hints) : table([`${t('Time')}, ${session.zoneName}`, ...log.columns], rows, { class: 'log' }),
      (more || turned.length > 0) && h('div', { class: 'pager' }, pages),
    );
  };
  const update = poll(2000, signal, read, (message) => refresh(list, problem(message)));
  filters.onChange = () => turn([]);
  return h('div', { class: 'page' }, card(log.title, h('div', { class: 'fields filters' }, filters.period(), log.fields(filters)), list));
}

export function journalPage(session: Session, query: URLSearchParams, signal: AbortSignal): HTMLElement {
  const severities: Record<JournalEntry['severity'], [Tone, string]> = { info: ['idle', t('info')], warning: ['warn', t('warning')], error: ['bad', t('error')] };
  return logPage<JournalEntry>(session, query, signal, {
    path: 'journal',
    title: t('Journal'),
    fields: (filters) => [
      filters.choice('severity', t('Severity'), [['warning', t('warnings and errors')], ['error', t('errors')]]),
      filters.choice('kind', t('Event'), eventOptions()),
      filters.text('source', t('Source')),
    ],
    columns: [t('Severity'), t('Event'), t('Object'), t('Details')],
    cells: (entry) => [
      badge(...severities[entry.severity]),
      h('span', { class: 'nowrap' }, eventName(entry.kind)),
      h('span', { class: 'object' }, [entry.source, entry.equipment, entry.publisher, entry.path].filter(Boolean).join(', ')),
      h('span', { class: 'lines' }, detailsOf(entry)),
    ],
  });
}

export function auditPage(session: Session, query: URLSearchParams, signal: AbortSignal): HTMLElement {
  return logPage<AuditEntry>(session, query, signal, {
    path: 'audit',
    title: t('Audit'),
    fields: (filters) => [filters.text('user', t('User')), filters.choice('action', t('Action'), actionOptions())],
    columns: [t('User'), t('Action'), t('Object'), t('Details'), t('Connection')],
    cells: ({ user, action, object, detail, protocol, address }) => [
      user,
      h('span', { class: 'nowrap' }, actionName(action)),
      object,
      h('span', { class: 'lines' }, ['user_added', 'role_changed'].includes(action) ? roleName(detail) : detail === 'folder' ? t('folder') : translated(detail)),
      h('span', { class: 'nowrap' }, `${wayName(protocol)} ${address}`),
    ],
  });
}
