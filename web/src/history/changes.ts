// The sequence of events within the span on show.
import type { ApiHistoryChanges, HistoryChange } from '../generated/api';
import { button, card, note, problem, table } from '../lib/controls';
import { h, refresh } from '../lib/dom';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { coalesced } from '../lib/tasks';
import type { Session } from '../service/session';
import { type Span, clockAt, momentOf, queryOf } from './axis';

const pageSize = 100;

function stateName({ role, state }: HistoryChange): string {
  if (role === 'breaker') return state === 1 ? t('breaker closed') : t('breaker open');
  return state === 1 ? t('signal on') : t('signal off');
}

export function changesCard(session: Session, shown: () => Span, goTo: (moment: number) => void): { element: HTMLElement; update: () => void } {
  const search = h('input', { type: 'search', placeholder: t('Text'), 'aria-label': t('Text') });
  const file = h('a', { download: true, class: 'button' }, icon('save'), 'NERC CSV');
  const list = h('div', { class: 'controls' });
  let page = { query: '', offset: 0 };
  const turnTo = (offset: number) => {
    page.offset = offset;
    update();
  };
  const read = async () => {
    const query = queryOf(shown(), { q: search.value.trim() });
    if (query !== page.query) page = { query, offset: 0 };
    const { offset } = page;
    file.href = `api/v1/history/soe.csv?${query}`;
    const { changes, more } = await get<ApiHistoryChanges>(`history/soe?${query}&limit=${pageSize}&offset=${offset}`);
    const rows = changes.map((change) => {
      const moment = momentOf(change.time);
      return [button(clockAt(session, moment, 3), () => goTo(moment), { class: 'quiet nowrap' }), change.equipment, change.name, change.late ? `${stateName(change)} (${t('or earlier, while it was not heard')})` : stateName(change)];
    });
    const pages = [button(t('Earlier'), () => turnTo(page.offset - pageSize), { disabled: offset === 0 }), button(t('Later'), () => turnTo(page.offset + pageSize), { disabled: !more })];
    refresh(
      list,
      rows.length === 0 ? note(t('Nothing matches.')) : table([`${t('Time')}, ${session.zoneName}`, t('Equipment'), t('Signal'), t('State')], rows),
      (more || offset > 0) && h('div', { class: 'pager' }, pages),
    );
  };
  const update = coalesced(read, (message) => refresh(list, problem(message)));
  search.addEventListener('input', update);
  return { element: card([t('Sequence of events'), h('span', { class: 'spacer' }), search, file], list), update };
}
