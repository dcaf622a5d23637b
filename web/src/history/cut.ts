// What can be done with a span: open it, download it or keep it.
import type { ApiKeptCut } from '../generated/api';
import { button, checkbox } from '../lib/controls';
import { notify } from '../lib/dialog';
import { download, h } from '../lib/dom';
import { post, send } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import type { Session } from '../service/session';
import { addressOf } from '../viewer/address';
import { api } from '../viewer/api';
import { type Span, queryOf, timeOf } from './axis';

export function cutControls(session: Session, chosen: () => { span: Span; equipment: string }): HTMLElement {
  const choice = { all: false, rms: false };
  const path = () => {
    const { span, equipment } = chosen();
    return `history/cut?${queryOf(span, { rms: String(choice.rms), ...(choice.all ? {} : { equipment }) })}`;
  };
  const fetchZip = async () => {
    const name = `cut-${timeOf(chosen().span.from).replace(/[-:]|\.\d+/g, '')}.zip`;
    const response = await send('GET', path());
    if (response.headers.get('Svrec-Holes') !== '0') notify(t('The history lacks a part of this span.'), 'bad');
    return new File([await response.blob()], name);
  };
  const open = async () => {
    const form = new FormData();
    form.append('file', await fetchZip());
    location.hash = addressOf({ ids: (await api.upload(form)).records.map(({ id }) => id) });
  };
  const save = () => fetchZip().then((zip) => download(zip.name, zip));
  const keep = async () => {
    const { records, holes } = await post<ApiKeptCut>(path(), undefined);
    const kept = t('Kept among the records: {0}.', records.map(({ name }) => name).join('; '));
    if (holes.length > 0) notify(`${kept} ${t('The history lacks a part of this span.')}`, 'bad');
    else notify(kept);
  };
  const controls = h('fieldset', { class: 'history-cut' });
  const busy = (work: () => Promise<unknown>) => () => {
    controls.disabled = true;
    attempt(() => work().finally(() => (controls.disabled = false)));
  };
  controls.append(
    checkbox(t('All equipment'), choice.all, (on) => (choice.all = on)),
    checkbox(t('RMS values'), choice.rms, (on) => (choice.rms = on)),
    button([icon('open'), t('Open in the viewer')], busy(open), { class: 'primary' }),
    button([icon('save'), t('Download')], busy(save)),
    session.may('engineer') ? button([icon('record'), t('Keep as a record')], busy(keep)) : '',
  );
  return controls;
}
