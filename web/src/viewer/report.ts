import { button, segments } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { download, fill, h } from '../lib/dom';
import { t } from '../lib/i18n';
import { api } from './api';
import { preview } from './print';
import type { View } from './view';

/** Shows the report made now, with the user's line data, beside the one that the recorder wrote. */
export async function showReport(view: View): Promise<void> {
  const report = await api.report(view.info.reference, view.layout.location ?? undefined);
  const text = h('pre', { class: 'report', tabindex: 0 });
  const choice = h('div');
  const show = (which: 'text' | 'header') => {
    text.textContent = report[which];
    fill(choice, report.header && segments(t('Report'), [['text', t('Analysis')], ['header', t('The record’s HDR file')]], which, show));
  };
  show('text');
  const save = () => download(`${view.info.name}.txt`, new Blob([text.textContent], { type: 'text/plain' }));
  const print = () => {
    dialog.close();
    preview(view, text.textContent);
  };
  const dialog = openDialog(t('Report'), [choice, text], { wide: true, buttons: [button(t('Save as text'), save), button(t('Print'), print)] });
}
