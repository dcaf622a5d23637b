// A breaker's history: a breaker that grows slow shows as a bar that grows towards its limit.
import { button, card, note, problem, table } from '../lib/controls';
import { type Child, h, refresh, styled } from '../lib/dom';
import { absent, count, fixed } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { links } from '../service/links';
import type { Session } from '../service/session';
import type { Bay, Breaker, Operation } from './api';
import { amperes, findingBadges, timing } from './words';

const pageSize = 10;

function gauge({ breaker_s: seconds, breaker_limit_s: limit }: Operation, longest: number): Child {
  const share = (value: number) => `${(100 * value) / longest}%`;
  if (seconds === null) return false;
  const bar = styled(h('i', { class: limit && seconds > limit ? 'bad' : 'idle' }), { width: share(seconds) });
  return h('div', { class: 'gauge' }, bar, limit !== undefined && styled(h('b'), { left: share(limit) }));
}

function operationsTable(session: Session, operations: Operation[], current?: string): HTMLElement {
  // A bay with several breakers has a row for each.
  const answers = operations.flatMap((operation) => operation.breakers?.map((breaker) => ({ ...operation, ...breaker })) ?? [{ ...operation, name: '' }]);
  const longest = 1.1 * Math.max(...answers.flatMap((operation) => [operation.breaker_s ?? 0, operation.breaker_limit_s ?? 0]));
  const rows = answers.map((operation) => [
    h(operation.incident === current ? 'b' : 'a', { href: operation.incident !== current && links.incident(operation.incident), class: 'nowrap' }, session.time(operation.time)),
    [operation.type || absent, operation.name && h('small', {}, ` ${operation.name}`)],
    amperes(operation.interrupted_a),
    operation.opened ? timing(operation.breaker_s, operation.breaker_limit_s) : t('did not open'),
    gauge(operation, longest),
    findingBadges(operation.findings),
  ]);
  return table([t('Time'), t('Fault'), { number: t('Interrupted') }, { number: t('Breaker time') }, '', t('Findings')], rows, { class: 'operations' });
}

/** On an incident's page, current is that incident, and the heading leads to the bay. */
export function breakerCard(session: Session, { station, equipment }: Bay, signal: AbortSignal, current?: string): HTMLElement {
  const body = h('div', { class: 'controls' });
  let offset = 0;
  const turnTo = (first: number) => {
    offset = first;
    update();
  };
  const read = async () => {
    const query = new URLSearchParams({ station, equipment, limit: String(pageSize), offset: String(offset) });
    const { operations, count: total, wear_ka2: wear, breakers } = await get<Breaker>(`breaker?${query.toString()}`);
    const pages = total > pageSize && [
      button(t('Newer'), () => turnTo(offset - pageSize), { disabled: offset === 0 }),
      button(t('Older'), () => turnTo(offset + pageSize), { disabled: offset + pageSize >= total }),
    ];
    const totals = (breakers ?? [{ name: '', count: total, wear_ka2: wear }]).map((one) =>
      note([one.name && `${one.name}. `, t('Operations: {0}. Sum of the squares of interrupted currents: {1} kA².', count(one.count), fixed(one.wear_ka2, 1))]),
    );
    const foot = h('div', { class: 'pager' }, h('div', {}, totals), h('span', { class: 'spacer' }), pages);
    refresh(body, total === 0 ? note(t('No trip of this breaker has been recorded.')) : [operationsTable(session, operations, current), foot]);
  };
  const update = poll(5000, signal, read, (message) => refresh(body, problem(message)));
  const owner = current !== undefined && h('a', { href: links.bay({ station, equipment }) }, [station, equipment].filter(Boolean).join(', '));
  return card([t('Breaker history'), owner], body);
}
