// The first page of svrec view: the files that it was given, and a place to bring more.
import { card, note, table } from '../lib/controls';
import { h } from '../lib/dom';
import { wallClock } from '../lib/format';
import { t } from '../lib/i18n';
import { addressOf } from './address';
import { api } from './api';
import { openFilesButton } from './files';

export async function filesPage(): Promise<HTMLElement> {
  const { records } = await api.list();
  const rows = records.map(({ id, name, station, recorder, trigger }) => [h('a', { href: addressOf({ ids: [id] }) }, name), station, recorder, wallClock(trigger)]);
  return h(
    'div',
    { class: 'page' },
    rows.length > 0 && card(t('Records'), table([t('Record'), t('Station'), t('Recorder'), t('Trigger')], rows)),
    h('div', { class: 'dropzone' }, h('h2', {}, t('Drop CFG and DAT, CFF or ZIP files')), note(t('They stay on this computer.')), openFilesButton()),
  );
}
