// Draws a form from the table, and turns what is entered into edits of the draft.
import { button, checkbox, iconButton, note } from '../lib/controls';
import { notify } from '../lib/dialog';
import { type Child, fill, h } from '../lib/dom';
import { messageOf } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { translated } from '../text/phrases';
import type { Draft } from './draft';
import type { Field, Form, Group } from './field';
import { input } from './inputs';
import { pasteTowers } from './towers';
import { type Edit, type Path, type Value, clearing, itemsIn, renaming, setting, textIn, valueAt } from './values';

const searchedFrom = 12; // items
const mostOpenRows = 12;

const below = (base: Path, key: string): Path => [...base, ...key.split('.')];

/** A key as the server names it, such as equipment[0].kv, in the dotted form of the table. */
export const dotted = (key: string) => key.replace(/\[(\d+)\]/g, '.$1').toLowerCase();

const isWithin = (key: string, section: string) => `${key}.`.startsWith(`${section}.`);

/** Replaces only the children that differ. Leaving a field redraws these lists, and the click that left it must still land. */
export function patch(list: Element, fresh: Element[]): void {
  for (const extra of [...list.children].slice(fresh.length)) extra.remove();
  for (const [place, child] of fresh.entries()) {
    const old = list.children[place];
    if (!old) list.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  }
}

export class FormView {
  readonly element = h('div', { class: 'form' });
  private readonly sheet = h('fieldset', { class: 'sheet' });
  private readonly items = h('div', { class: 'items' });
  private readonly search = h('input', { type: 'search', placeholder: t('Search'), 'aria-label': t('Search'), oninput: () => this.mark() });
  private readonly list: Path | undefined;
  /** The folded groups that have been opened. */
  private readonly opened = new Set<string>();

  constructor(
    private readonly draft: Draft,
    private readonly form: Form,
    public chosen = 0,
  ) {
    this.list = form.list?.split('.');
    const add = draft.editable && button([icon('plus'), t('Add')], () => this.addItem());
    fill(this.element, this.list && h('div', { class: 'picker' }, add, this.search, this.items), this.sheet);
    this.draw();
  }

  private get root(): Value {
    return this.draft.values ?? {};
  }

  private listed(root = this.root): Value[] {
    return this.list ? itemsIn(valueAt(root, this.list)) : [];
  }

  private draw(): void {
    const { list, form } = this;
    const count = this.listed().length;
    this.chosen = Math.max(Math.min(this.chosen, count - 1), 0);
    const base = list ? [...list, String(this.chosen)] : [];
    const remove = () => this.reshape((root) => clearing(root, base, base.length - 2));
    const removal = list && this.draft.editable && h('div', {}, button(t('Remove this entry'), remove));
    const content = list && count === 0 ? note(t('Nothing is listed yet.')) : [form.groups.map((group) => this.group(group, base)), removal];
    fill(this.sheet, form.hint && note(t(form.hint)), content);
    this.sheet.disabled = false;
    if (!this.draft.editable) for (const control of this.sheet.querySelectorAll('input, select')) control.toggleAttribute('disabled', true);
    this.mark();
  }

  /** Shows the list's names and each fault at its field, and leaves alone what is being typed. */
  mark(): void {
    const faults = this.draft.problems.map(({ key, message }) => ({ key: dotted(key), message }));
    const listed = this.listed();
    const wanted = this.search.value.toLowerCase();
    const entries = listed.map((item, place) => {
      const name = textIn(valueAt(item, ['name'])) || `${place + 1}`;
      const owner = textIn(valueAt(item, ['equipment']));
      const faulty = faults.some(({ key }) => isWithin(key, `${this.form.list ?? ''}.${place}`));
      const attributes = { 'aria-current': place === this.chosen, class: faulty && 'faulty', title: name, 'data-place': place };
      return `${name} ${owner}`.toLowerCase().includes(wanted) && button([h('span', {}, name), owner && h('small', {}, owner)], () => this.choose(place), attributes);
    });
    this.search.hidden = listed.length < searchedFrom && wanted === '';
    patch(this.items, entries.filter((entry) => entry !== false));

    for (const field of this.sheet.querySelectorAll<HTMLElement>('[data-needs]')) field.hidden = valueAt(this.root, field.dataset.needs?.split('.') ?? []) === undefined;
    for (const old of this.sheet.querySelectorAll('.fault')) old.remove();
    const places = [...this.sheet.querySelectorAll<HTMLElement>('[data-key]')];
    for (const { key, message } of faults) {
      const keyOf = (place: HTMLElement) => place.dataset.key ?? '';
      const first = places.find((place) => isWithin(key, keyOf(place))) ?? places.find((place) => key !== '' && isWithin(keyOf(place), key));
      first?.append(h('em', { class: 'fault' }, translated(message)));
      first?.closest('details')?.toggleAttribute('open', true);
    }
  }

  private choose(place: number): void {
    this.chosen = place;
    void this.draft.settled().then(() => this.draw());
  }

  private change(plan: (root: Value) => Edit[]): Promise<void> {
    return this.draft.edit(plan).catch((error: unknown) => {
      notify(translated(messageOf(error)), 'bad');
      this.draw();
    });
  }

  /** Makes a change after which other fields are on the sheet. */
  private reshape(plan: (root: Value) => Edit[]): void {
    this.sheet.disabled = true;
    void this.change(plan).then(() => this.draw());
  }

  private addItem(): void {
    this.search.value = '';
    this.reshape((root) => {
      const names = this.listed(root).map((item) => valueAt(item, ['name']));
      this.chosen = names.length;
      let number = names.length;
      const name = () => `${this.form.newName ?? ''}${number}`;
      do number++;
      while (names.includes(name()));
      return [{ path: [...(this.list ?? []), String(names.length)], value: { name: name() } }];
    });
  }

  /** The edits of the keys that name an item. They could not be told from another's, or be found again, under a name that is taken or empty. */
  private followers(root: Value, item: Path, name: string): Edit[] {
    const former = textIn(valueAt(root, [...item, 'name']));
    const edits = name === former ? [] : renaming(root, item.slice(0, -1), former, name);
    if (edits.length > 0 && name === '') throw new Error(t('{0} needs a name, since other settings refer to it.', former));
    if (edits.length > 0 && this.listed(root).some((other) => valueAt(other, ['name']) === name)) throw new Error(t('The name {0} is taken.', name));
    return edits;
  }

  private field(field: Field, base: Path, first?: (root: Value) => Edit[], shown = this.root): HTMLElement {
    const path = below(base, field.key);
    const store = (value: Value | undefined) => {
      if (first) void this.change(first);
      void this.change((root) => {
        const isItemName = field.key === 'name' && this.list?.length === base.length - 1;
        const followers = isItemName ? this.followers(root, base, textIn(value)) : [];
        return value === undefined ? clearing(root, path, base.length) : [...setting(root, path, value), ...followers];
      });
    };
    const element = input(field, this.root, valueAt(shown, path), store);
    element.dataset.key = path.join('.').toLowerCase();
    element.title = path.join('.');
    element.classList.toggle('short', field.symbol !== undefined);
    if (field.needs) element.dataset.needs = below(base, field.needs).join('.');
    if (field.fixed) element.querySelector('input')?.toggleAttribute('disabled', true);
    return element;
  }

  private rows(group: Group, list: Path): Child {
    const usual = valueAt(this.root, list) === undefined ? group.usualRows : undefined;
    const items = usual ?? itemsIn(valueAt(this.root, list));
    // The usual rows are written out before the first of them changes.
    const spellOut = (root: Value): Edit[] => (usual && valueAt(root, list) === undefined ? [{ path: list, value: usual }] : []);
    const shown = list.reduceRight<Value>((inner, step) => ({ [step]: inner }), items);
    const row = (_: Value, place: number) => {
      const base = [...list, String(place)];
      const remove = () => this.reshape((root) => [...spellOut(root), { path: items.length > 1 ? base : list, value: null }]);
      const fields = group.fields.map((field) => this.field(field, base, usual && spellOut, shown));
      const entry = h('div', { class: 'grid entry' }, fields, this.draft.editable && iconButton('close', t('Remove this row'), remove));
      return group.groups ? h('div', { class: 'nested' }, entry, group.groups.map((inner) => this.group(inner, base))) : entry;
    };
    const add = () => this.reshape((root) => [...spellOut(root), { path: [...list, String(items.length)], value: {} }]);
    const paste = () => pasteTowers((value) => this.reshape(() => [{ path: list, value }]));
    return [items.map(row), this.draft.editable && h('div', {}, button([icon('plus'), t('Add a row')], add), group.towers && [' ', button(t('Paste a table'), paste)])];
  }

  private group(group: Group, above: Path): HTMLElement {
    const title = t(group.title);
    const base = group.optional ? below(above, group.optional) : above;
    const present = !group.optional || valueAt(this.root, base) !== undefined;
    const toggle = (on: boolean) => this.reshape(() => [{ path: base, value: on ? {} : null }]);
    const content = present && [
      group.hint && note(t(group.hint)),
      group.rows ? this.rows(group, below(base, group.rows)) : h('div', { class: 'grid' }, group.fields.map((field) => this.field(field, base))),
      !group.rows && group.groups?.map((inner) => this.group(inner, base)),
    ];
    if (!group.folded) return h('section', { 'aria-label': title }, h('h3', {}, group.optional ? checkbox(title, present, toggle) : title), content);
    const used = (group.rows ? [group.rows] : group.fields.map(({ key }) => key)).some((key) => valueAt(this.root, below(base, key)) !== undefined);
    const count = group.rows ? itemsIn(valueAt(this.root, below(base, group.rows))).length : 0;
    const long = count > mostOpenRows;
    const details = h('details', { 'aria-label': title, open: (used && !long) || this.opened.has(title) }, h('summary', {}, title, long && `: ${count}`), h('div', { class: 'controls' }, content));
    details.addEventListener('toggle', () => (details.open ? this.opened.add(title) : this.opened.delete(title)));
    return details;
  }
}
