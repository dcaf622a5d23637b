import { type Attributes, type Child, h } from './dom';
import { parseNumber, plain } from './format';
import { t } from './i18n';
import { type Icon, icon } from './icons';

export type Option<Value> = readonly [value: Value, label: string];
export type Tone = 'good' | 'warn' | 'bad' | 'idle';

export function button(label: Child, onclick: (event: MouseEvent) => void, attributes: Attributes = {}) {
  return h('button', { type: 'button', onclick, ...attributes }, label);
}

export function iconButton(name: Icon, label: string, onclick: (event: MouseEvent) => void, attributes: Attributes = {}) {
  return button(icon(name), onclick, { class: 'quiet square', title: label, 'aria-label': label, ...attributes });
}

export function segments<Value>(label: string, options: Option<Value>[], chosen: Value, choose: (value: Value) => void) {
  const buttons = options.map(([value, text]) => button(text, () => choose(value), { 'aria-pressed': value === chosen }));
  return h('div', { class: 'segments', role: 'group', 'aria-label': label, title: label }, buttons);
}

export function select<Value>(options: Option<Value>[], chosen: Value, choose: (value: Value) => void, attributes: Attributes = {}) {
  const element = h('select', attributes, options.map(([value, text]) => h('option', { selected: value === chosen }, text)));
  element.addEventListener('change', () => {
    const option = options[element.selectedIndex];
    if (option) choose(option[0]);
  });
  return element;
}

export function checkbox(label: Child, checked: boolean, change: (checked: boolean) => void) {
  const box = h('input', { type: 'checkbox', checked });
  box.addEventListener('change', () => change(box.checked));
  return h('label', { class: 'check' }, box, label);
}

/** A text box for a number. It takes either decimal mark; an empty box gives undefined. */
export function numberInput(value: number | undefined, change: (value: number | undefined) => void, attributes: Attributes = {}) {
  const input = h('input', { class: 'number', inputmode: 'decimal', value: value === undefined ? '' : plain(value), ...attributes });
  input.addEventListener('change', () => {
    const parsed = input.value.trim() === '' ? undefined : parseNumber(input.value);
    input.setCustomValidity(Number.isNaN(parsed) ? t('Enter a number') : '');
    if (input.reportValidity()) change(parsed);
  });
  return input;
}

export function field(label: string, control: HTMLElement) {
  control.setAttribute('aria-label', label);
  return h('label', { class: 'field' }, h('span', {}, label), control);
}

const toneIcons: Record<Tone, Icon> = { good: 'check', warn: 'warning', bad: 'close', idle: 'minus' };

/** A state, told by its icon and words as well as its colour. */
export function badge(tone: Tone, text: string) {
  return h('span', { class: `badge ${tone}` }, icon(toneIcons[tone]), text);
}

/** A column's heading. Numbers are aligned to the right. */
export type Column = string | { number: string };

export function table(columns: Column[], rows: Child[][], attributes: Attributes = {}) {
  const aligned = (index: number) => ({ class: typeof columns[index] === 'object' && 'number' });
  const heads = columns.map((column, index) => h('th', aligned(index), typeof column === 'object' ? column.number : column));
  const lines = rows.map((cells) => h('tr', {}, cells.map((cell, index) => h('td', aligned(index), cell))));
  return h('table', attributes, h('thead', {}, h('tr', {}, heads)), h('tbody', {}, lines));
}

/** Names with values. Those without a value are left out. */
export function facts(entries: [name: string, value: Child][]) {
  return h('dl', { class: 'facts' }, entries.map(([name, value]) => value && [h('dt', {}, name), h('dd', {}, value)]));
}

export function note(text: Child) {
  return h('p', { class: 'note' }, text);
}

export function problem(text = '') {
  return h('p', { class: 'problem', role: 'alert' }, text);
}

export function card(title: Child, ...content: Child[]) {
  return h('section', { class: 'card' }, h('h2', {}, title), content);
}
