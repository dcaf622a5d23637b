// Bringing COMTRADE files from the user's computer.
import { button } from '../lib/controls';
import { type Attributes, h } from '../lib/dom';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import { addressOf } from './address';
import { type Entry, api } from './api';

type Receiver = (records: Entry[]) => void;

function openFirst([first]: Entry[]): void {
  if (first) location.hash = addressOf({ ids: [first.id] });
}

function upload(files: Iterable<File>, receive: Receiver): void {
  const form = new FormData();
  for (const file of files) form.append('file', file);
  attempt(async () => receive((await api.upload(form)).records));
}

export function openFilesButton(receive: Receiver = openFirst, attributes: Attributes = {}): HTMLElement {
  const choose = () => {
    const input = h('input', { type: 'file', multiple: true, accept: '.cfg,.dat,.hdr,.inf,.cff,.zip' });
    input.addEventListener('change', () => upload(input.files ?? [], receive));
    input.click();
  };
  return button([icon('open'), t('Open files')], choose, attributes);
}

/** Opens the files that are dropped anywhere on the page. */
export function acceptDrops(): void {
  const show = (over: boolean) => (over ? document.body.setAttribute('data-drop', t('Drop CFG and DAT, CFF or ZIP files')) : document.body.removeAttribute('data-drop'));
  addEventListener('dragover', (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    show(true);
  });
  addEventListener('dragleave', (event) => event.relatedTarget ?? show(false));
  addEventListener('drop', (event) => {
    show(false);
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    upload(event.dataTransfer.files, openFirst);
  });
}
