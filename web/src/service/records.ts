// The stored records.
import { type Option, badge, button, card, iconButton, note, problem, table } from '../lib/controls';
import { notify } from '../lib/dialog';
import { type Child, h, refresh } from '../lib/dom';
import { absent, count, duration, kilometres, quantity } from '../lib/format';
import { get, send } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt, poll } from '../lib/tasks';
import { causeName } from '../text/names';
import { addressOf } from '../viewer/address';
import { openFilesButton } from '../viewer/files';
import type { Bus, RecordPage, StoredRecord } from './api';
import { Filters, nothingMatches } from './filters';
import { sendButton } from './push';
import type { Session } from './session';

const pageSize = 50;
const faultTypes = ['A0', 'B0', 'C0', 'AB', 'BC', 'CA', 'AB0', 'BC0', 'CA0', 'ABC', 'ABC0', 'AX0', 'BX0', 'CX0'];
const conditions = ['I1>', 'I2>', '3I0>', 'U1<', 'U1>', 'U2>', '3U0>', 'f<', 'f>', 'discrete', 'manual', 'switchover', 'source_failed'];

const itself = (name: string): Option<string> => [name, name];

function few(names: string[]): Child {
  const distinct = [...new Set(names)].filter(Boolean);
  return h('span', { title: distinct.slice(0, 40).join('\n') }, distinct.slice(0, 3).join(', ') || absent, distinct.length > 3 && h('small', {}, ` +${distinct.length - 3}`));
}

function recordRow(session: Session, record: StoredRecord, changed: () => void): Child[] {
  const { id, locked } = record;
  const causes = record.causes ?? [];
  const faults = record.faults ?? [];
  const [fault] = faults;
  const path = `records/${encodeURIComponent(id)}`;
  const toggleLock = () => attempt(() => send(locked ? 'DELETE' : 'PUT', `${path}/lock`).then(changed));
  const remarks = [
    locked && badge('idle', t('locked')),
    record.recovered && badge('warn', t('cut short')),
    record.impaired && badge('warn', t('bad samples')),
    record.tmq_code > 7 && badge('warn', t('time uncertain')),
    record.origin && badge('idle', record.origin),
  ];
  return [
    h('a', { href: addressOf({ ids: [id] }), title: record.name, class: 'nowrap' }, session.time(record.trigger, 3)),
    few([...faults, ...causes].map(({ equipment }) => equipment)),
    fault ? h('span', { class: 'nowrap' }, h('b', {}, fault.type), fault.distance_km !== null && `, ${kilometres(fault.distance_km)}`) : absent,
    few(causes.map(causeName)),
    remarks.map((remark) => remark && [remark, ' ']),
    duration(record.duration_seconds),
    quantity(record.size, 'B'),
    [
      session.may('engineer') && iconButton(locked ? 'lock' : 'unlock', locked ? t('Unlock') : t('Lock against replacement'), toggleLock, { 'aria-pressed': locked }),
      sendButton(session, id),
      h('a', { href: `api/v1/${path}/zip`, download: true, class: 'button quiet square', title: t('Download'), 'aria-label': t('Download') }, icon('save')),
    ],
  ];
}

export async function recordsPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const { equipment } = await get<Bus>('streams');
  const filters = new Filters(session, query);
  const list = h('div', { class: 'controls records' });
  const columns = [`${t('Trigger')}, ${session.zoneName}`, t('Equipment'), t('Fault'), t('Started by'), t('Remarks'), { number: t('Duration') }, { number: t('Size') }, { number: '' }];
  let offset = 0;
  const turnTo = (first: number) => {
    offset = first;
    update();
  };
  const read = async () => {
    const { records, total, hints } = await get<RecordPage>(`records?${filters.with({ limit: pageSize, offset })}`);
    const pages = total > pageSize && [
      button(t('Newer'), () => turnTo(offset - pageSize), { disabled: offset === 0 }),
      button(t('Older'), () => turnTo(offset + pageSize), { disabled: offset + pageSize >= total }),
    ];
    const foot = h('div', { class: 'pager' }, note(t('{0} of {1}', `${offset + 1}–${offset + records.length}`, count(total))), pages);
    const nothing = filters.any ? nothingMatches(hints) : note(t('There are no records yet.'));
    refresh(list, total === 0 ? nothing : [table(columns, records.map((record) => recordRow(session, record, update))), foot]);
  };
  const update = poll(2000, signal, read, (message) => refresh(list, problem(message)));
  filters.onChange = () => turnTo(0);

  const start = () => attempt(() => send('POST', 'trigger').then(() => notify(t('Recording has started. The record is listed when it ends.'))));
  const startButton = session.may('engineer') && session.status.capturing && button([icon('record'), t('Start a record')], start, { class: 'primary' });
  const fields = [
    filters.period(),
    filters.choice('equipment', t('Equipment'), equipment.map(({ name }) => itself(name))),
    filters.choice('cause', t('Started by'), conditions.map((condition) => [condition, causeName({ condition })])),
    filters.choice('fault', t('Fault type'), faultTypes.map(itself)),
    filters.choice('locked', t('Locked'), [['true', t('yes')], ['false', t('no')]]),
    filters.text('q', t('Text')),
  ];
  return h('div', { class: 'page' }, card([t('Records'), h('span', { class: 'spacer' }), openFilesButton(), startButton], h('div', { class: 'fields filters' }, fields), list));
}
