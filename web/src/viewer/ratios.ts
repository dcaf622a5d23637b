// The transformers' ratios of a device whose records lack them, or have wrong ones.
import type { ViewerRatios } from '../generated/api';
import { button, field, note, numberInput, select } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { h } from '../lib/dom';
import { t } from '../lib/i18n';
import { attempt } from '../lib/tasks';
import { addressOf, referenceIn } from './address';
import { type RecordInfo, type Reference, api } from './api';
import { type Notes, deviceOf } from './notes';
import type { View } from './view';

/** Describes a record with the ratios that were entered for its device, unless the reference has its own. */
export async function describeWithRatios(record: Reference, notes: Notes | Promise<Notes>, hurry = false): Promise<RecordInfo> {
  const info = await api.describe(record, hurry);
  const ratios = (await notes).get('ratios', deviceOf(info));
  return ratios && !record.ratios ? api.describe({ ...record, ratios }, hurry) : info;
}

export function showRatios({ info, notes }: View): void {
  const given = info.asked.ratios;
  const vt: [number, number] = [...(given?.vt ?? [0, 0])];
  const ct: [number, number] = [...(given?.ct ?? [0, 0])];
  // Sampled Values are primary, and so are svrec's own records.
  let primary = given ? (given.primary ?? false) : info.recorders.some(({ vendor }) => vendor === 'svrec');
  const box = (label: string, pair: number[], side: 0 | 1) => field(label, numberInput(pair[side] || undefined, (value) => (pair[side] = value ?? 0)));
  const use = async (ratios?: ViewerRatios) => {
    const query = new URLSearchParams(location.hash.split('?')[1]);
    const record = { ...referenceIn(query), ratios };
    await api.describe(record, true);
    await notes.keep('ratios', deviceOf(info), ratios);
    const address = addressOf(record, [...query].filter(([key]) => key === 'panel' || key === 'secondary'));
    if (address === location.hash) dispatchEvent(new HashChangeEvent('hashchange'));
    else location.hash = address;
  };
  const content = [
    h('div', { class: 'fields' }, box(t('VT primary, V'), vt, 0), box(t('VT secondary, V'), vt, 1)),
    h('div', { class: 'fields' }, box(t('CT primary, A'), ct, 0), box(t('CT secondary, A'), ct, 1)),
    field(t('The file’s values are'), select([[false, t('Secondary')], [true, t('Primary')]], primary, (chosen) => (primary = chosen))),
    note(t('They replace the file’s ratios, and are remembered for every record of this device.')),
  ];
  const forget = given && button(t('Forget'), () => attempt(() => use().then(() => dialog.close())));
  const run = () => use([...vt, ...ct].some(Boolean) ? { vt, ct, primary } : undefined);
  const dialog = openDialog(t('Transformer ratios'), content, { buttons: forget, action: { label: t('Apply'), run } });
}
