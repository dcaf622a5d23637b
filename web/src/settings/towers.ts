// A line has hundreds of towers, so their list is pasted from a spreadsheet.
import type { ApiTowers } from '../generated/api';
import { note } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { h } from '../lib/dom';
import { post } from '../lib/http';
import { t } from '../lib/i18n';
import type { Value } from './values';

export function pasteTowers(take: (rows: Value[]) => void): void {
  const table = h('textarea', { rows: 12, spellcheck: 'false', 'aria-label': t('Towers') });
  const run = async () => {
    const { towers } = await post<ApiTowers>('config/towers', { text: table.value });
    take(towers.map(({ name, km }) => ({ name, km: String(km) })));
  };
  const hint = note(t('Two columns: a tower’s name, and its kilometres from this end. They replace the list.'));
  openDialog(t('Paste a table'), [hint, table], { action: { label: t('Take into the draft'), run } });
}
