import { button, iconButton, problem } from './controls';
import { type Child, h, styled } from './dom';
import { clamp } from './format';
import { messageOf } from './http';
import { t } from './i18n';
import { icon } from './icons';

interface DialogOptions {
  wide?: boolean;
  /** The main button. The dialog closes when its work succeeds, and shows the error when not. */
  action?: { label: string; run: () => unknown };
  buttons?: Child;
}

export function openDialog(title: string, content: Child, { wide, action, buttons }: DialogOptions = {}): HTMLDialogElement {
  const failure = problem();
  const main = action && h('button', { class: 'primary' }, action.label);
  const close = () => dialog.close();
  const footer = h('footer', {}, failure, buttons, button(action ? t('Cancel') : t('Close'), close), main);
  const form = h('form', {}, h('div', { class: 'content' }, content), footer);
  const dialog = h('dialog', { class: wide && 'wide', 'aria-label': title }, h('h2', {}, title), form);
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    if (!main) return;
    main.disabled = true;
    Promise.resolve()
      .then(action.run)
      .then(close, (error: unknown) => {
        failure.textContent = messageOf(error);
        main.disabled = false;
      });
  });
  dialog.addEventListener('close', () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export type MenuItem = { label: string; run: () => void; key?: string; checked?: boolean; disabled?: boolean } | 'rule' | false;

/** Opens a menu under a control. */
export function openMenu(anchor: EventTarget | null, items: MenuItem[]): void {
  if (!(anchor instanceof HTMLElement)) return;
  const entry = (item: MenuItem) => {
    if (item === false) return false;
    if (item === 'rule') return h('hr');
    const run = () => {
      menu.remove();
      anchor.focus();
      item.run();
    };
    const role = item.checked === undefined ? 'menuitem' : 'menuitemcheckbox';
    const label = [h('i', {}, item.checked && icon('check')), h('span', {}, item.label), item.key && h('kbd', { 'aria-hidden': true }, item.key)];
    return button(label, run, { role, 'aria-checked': item.checked, disabled: item.disabled });
  };
  const menu: HTMLElement = h('div', { class: 'menu', role: 'menu', popover: 'auto' }, items.map(entry));
  const choices = [...menu.querySelectorAll<HTMLElement>('button:enabled')];
  menu.addEventListener('toggle', () => {
    if (!menu.matches(':popover-open')) menu.remove();
  });
  menu.addEventListener('keydown', (event) => {
    event.stopPropagation();
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    choices.at((choices.findIndex((choice) => choice === event.target) + step) % choices.length)?.focus();
  });
  document.body.append(menu);
  menu.showPopover();
  const place = anchor.getBoundingClientRect();
  styled(menu, {
    left: `${clamp(place.left, 4, innerWidth - menu.offsetWidth - 4)}px`,
    top: `${clamp(place.bottom + 2, 4, innerHeight - menu.offsetHeight - 4)}px`,
  });
  choices[0]?.focus();
}

/** Shows a message in the corner. Good news leaves by itself. */
export function notify(message: string, tone: 'good' | 'bad' = 'good'): void {
  document.querySelector('.toast')?.remove();
  const dismiss = () => toast.remove();
  const role = tone === 'bad' ? 'alert' : 'status';
  const toast = h('div', { class: `toast ${tone}`, role }, h('span', {}, message), iconButton('close', t('Close'), dismiss));
  document.body.append(toast);
  setTimeout(dismiss, tone === 'bad' ? 20_000 : 4000);
}
