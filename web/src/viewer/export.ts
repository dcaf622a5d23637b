// Taking a view elsewhere: as a record, a table or a picture.
import type { MenuItem } from '../lib/dialog';
import { download } from '../lib/dom';
import { unitName } from '../lib/format';
import { t } from '../lib/i18n';
import { snapshot } from '../lib/snapshot';
import { attempt } from '../lib/tasks';
import { api } from './api';
import { signalsOf } from './arrange';
import type { View } from './view';

async function saveTable(view: View): Promise<void> {
  const { rows, mode, window: [from, to] } = view.layout;
  const signals = signalsOf(rows).map((id) => view.signal(id));
  const headings = signals.map(({ name, unit, inverted }) => [name, inverted && ` (${t('inv')})`, unit && `, ${unitName(unit)}`].filter(Boolean).join(''));
  const request = { ...view.scope, mode, from, to, signals: signals.map(({ expression }) => expression), headings: [`${t('Time')}, ${unitName('s')}`, ...headings] };
  download(`${view.info.name}.csv`, await api.table(request));
}

async function savePicture({ info }: View): Promise<void> {
  const shown = document.querySelector<HTMLElement>('.viewer');
  if (shown) download(`${info.name}.png`, await snapshot(shown, '.actions, .toolbar, .notice, .tabs, .square, .grip'));
}

export function exportMenu(view: View): MenuItem[] {
  return [
    { label: t('The samples in sight, as CSV'), run: () => attempt(() => saveTable(view)) },
    { label: t('The picture, as PNG'), run: () => attempt(() => savePicture(view)) },
  ];
}
