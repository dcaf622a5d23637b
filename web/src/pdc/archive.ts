// Taking a span of phasors out of an archive, as a COMTRADE record.
import { type Option, field, note, select } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { download, h } from '../lib/dom';
import { post, send } from '../lib/http';
import { t } from '../lib/i18n';
import type { Session } from '../service/session';
import { addressOf } from '../viewer/address';
import type { Concentrator } from './api';

function period(session: Session): { element: HTMLElement; value: () => { from: string; to: string } } {
  const box = (ago: number) => h('input', { type: 'datetime-local', step: 1, required: true, value: session.local(Date.parse(session.status.time) - ago).slice(0, 19) });
  const [from, to] = [box(60_000), box(0)];
  return {
    element: h('div', { class: 'fields' }, field(`${t('From')}, ${session.zoneName}`, from), field(t('To'), to)),
    value: () => ({ from: session.universal(from.value), to: session.universal(to.value) }),
  };
}

/** No tags stand for all signals. */
export function exportDialog(session: Session, tags: string[]): void {
  const span = period(session);
  const run = async () => {
    const query = new URLSearchParams([...Object.entries(span.value()), ...tags.map((tag) => ['tag', tag])]);
    const reply = await send('GET', `pdc/export?${query.toString()}`);
    download(`phasors-${span.value().from.replace(/[-:]|\.\d+/g, '')}.zip`, await reply.blob());
  };
  openDialog(t('Export as COMTRADE'), [span.element, note(tags.length > 0 ? t('This input’s signals.') : t('All signals.'))], { action: { label: t('Download'), run } });
}

export function fetchDialog(session: Session, remotes: Concentrator['remotes']): void {
  const span = period(session);
  const tags = h('input');
  let remote = remotes[0]?.name ?? '';
  const run = async () => {
    const { records } = await post<{ records: string[] }>('pdc/fetch', { remote, ...span.value(), tags: tags.value.split(',').map((tag) => tag.trim()).filter(Boolean) });
    if (records.length === 0) throw new Error(t('Nothing matches.'));
    location.hash = records.length === 1 ? addressOf({ ids: records }) : '#/records';
  };
  const choice = select(remotes.map(({ name }): Option<string> => [name, name]), remote, (name) => (remote = name));
  openDialog(t('Fetch from another device'), [field(t('Device'), choice), span.element, field(t('Tags of the signals, with commas between'), tags)], { action: { label: t('Fetch'), run } });
}
