// A sheet of paper over the page. Printing gives the sheet alone.
import { button } from './controls';
import { type Child, h } from './dom';
import { t } from './i18n';

export function showPreview(paper: HTMLElement, choices?: Child, closed?: () => void): void {
  const close = () => {
    closed?.();
    element.remove();
    removeEventListener('hashchange', close);
  };
  const printButton = button(t('Print'), () => print(), { class: 'primary' });
  const bar = h('div', { class: 'toolbar' }, h('h2', {}, t('Print preview')), choices, h('span', { class: 'spacer' }), printButton, button(t('Close'), close));
  const onkeydown = (event: KeyboardEvent) => {
    if (event.key === 'Escape') close();
  };
  const element = h('div', { class: 'preview', onkeydown }, bar, h('div', { class: 'desk' }, paper));
  addEventListener('hashchange', close);
  document.body.append(element);
  printButton.focus();
}
