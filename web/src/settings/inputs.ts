// One field of a form, as a labelled control.
import { type Option, checkbox, field as labelled, select } from '../lib/controls';
import { h } from '../lib/dom';
import { parseNumber, plain } from '../lib/format';
import { type Phrase, t } from '../lib/i18n';
import type { Choice, Field, TimeUnit } from './field';
import { type Value, itemsIn, textIn, valueAt } from './values';

/** Undefined clears the field. */
type Store = (value: Value | undefined) => void;

const timeUnits: Record<TimeUnit, Phrase> = { ms: 'ms', s: 's', m: 'min', h: 'h' };
const secondsIn: Record<string, number> = { ms: 1e-3, s: 1, m: 60, h: 3600 };
const decimal = /^-?\d+(\.\d+)?$/;

const shownNumber = (written: string) => (decimal.test(written) && plain(0.5).includes(',') ? written.replace('.', ',') : written);

/** A number as YAML wants it. Anything else goes as typed, and the server says what is wrong with it. */
const writtenNumber = (typed: string) => (Number.isNaN(parseNumber(typed)) ? typed : String(parseNumber(typed)));

function shownDuration(written: string, unit: TimeUnit): string {
  const [, amount, own = ''] = /^(\d+(?:\.\d+)?) ?(ms|s|m|h)$/.exec(written) ?? [];
  const converted = Number(((Number(amount) * (secondsIn[own] ?? NaN)) / (secondsIn[unit] ?? NaN)).toPrecision(12));
  // What would be a long fraction keeps its own unit.
  return Number.isInteger(converted * 1000) ? shownNumber(String(converted)) : written;
}

function box(shown: string, usual: string | undefined, change: (typed: string) => void): HTMLInputElement {
  const input = h('input', { value: shown, placeholder: usual, spellcheck: 'false', autocomplete: 'off' });
  input.addEventListener('change', () => change(input.value.trim()));
  return input;
}

/** A select whose first option is the key's absence. A word that is not among the options is added to them. */
function picker(options: Option<string>[], word: string, absent: string, change: (word: string) => void): HTMLSelectElement {
  const known = options.find(([value]) => value === word) ?? options.find(([value]) => value.toLowerCase() === word.toLowerCase());
  const strange: Option<string>[] = word && !known ? [[word, word]] : [];
  return select([['', absent], ...options, ...strange], known?.[0] ?? word, change);
}

const optionOf = (choice: Choice): Option<string> => (typeof choice === 'string' ? [choice, choice] : [choice[0], t(choice[1])]);

/** The names in a list, and a source's further sets as SOURCE/2. */
function namesIn(root: Value, list: string): Option<string>[] {
  const names = itemsIn(valueAt(root, list.split('.'))).flatMap((item) => {
    const name = textIn(valueAt(item, ['name']));
    const channels = itemsIn(valueAt(item, ['channels'])).map((channel) => textIn(channel) || textIn(valueAt(channel, ['name'])));
    return [name, ...channels.flatMap((channel) => /^[IU]a(\d+)$/i.exec(channel)?.slice(1) ?? []).map((set) => `${name}/${set}`)];
  });
  return [...new Set(names)].filter(Boolean).map((name) => [name, name]);
}

/** A select for each name, and one more to add a name. */
function pickers(label: string, options: Option<string>[], names: string[], store: Store): HTMLElement {
  const element = h('div', { class: 'field', role: 'group' }, h('span', {}, label));
  const add = (place: number) => {
    const control = picker(options, names[place] ?? '', '—', (name) => {
      if (place === names.length) add(place + 1);
      names[place] = name;
      const chosen = names.filter(Boolean);
      store(chosen.length > 1 ? chosen : chosen[0]);
    });
    control.ariaLabel = place === 0 ? label : `${label} ${place + 1}`;
    element.append(control);
  };
  for (let place = 0; place <= names.length; place++) add(place);
  return element;
}

export function input(field: Field, root: Value, value: Value | undefined, store: Store): HTMLElement {
  const label = field.symbol ?? t(field.label, field.subject ?? '');
  const withUnit = (unit?: Phrase) => (unit ? `${label}, ${t(unit)}` : label);
  const items = itemsIn(value).map(textIn);
  const written = items.join(', ');
  const storeText = (text: string) => store(text === '' ? undefined : text);
  switch (field.kind) {
    case 'text':
      return labelled(label, box(written, field.usual, storeText));
    case 'words':
    case 'names': {
      const separator = field.kind === 'words' ? /[\s,;]+/ : /\s*,\s*/;
      return labelled(label, box(written, field.usual, (typed) => store(typed ? typed.split(separator).filter(Boolean) : undefined)));
    }
    case 'number':
      return labelled(withUnit(field.unit), box(shownNumber(written), field.usual && shownNumber(field.usual), (typed) => storeText(typed && writtenNumber(typed))));
    case 'duration': {
      const change = (typed: string) => storeText(typed && decimal.test(writtenNumber(typed)) ? writtenNumber(typed) + field.unit : typed);
      return labelled(withUnit(timeUnits[field.unit]), box(shownDuration(written, field.unit), field.usual, change));
    }
    case 'pair': {
      const change = () => store(boxes.some((part) => part.value.trim()) ? boxes.map((part) => writtenNumber(part.value.trim() || '0')) : undefined);
      const boxes = field.parts.map((part, place): HTMLInputElement => Object.assign(box(shownNumber(items[place] ?? ''), t(part), change), { ariaLabel: `${label} ${t(part)}` }));
      return h('div', { class: 'field' }, h('span', {}, `${withUnit(field.unit)}: ${field.parts.map((part) => t(part)).join(', ')}`), h('div', { class: 'halves' }, boxes));
    }
    case 'flag':
      return h('div', { class: 'field tickbox' }, checkbox(label, /^(true|yes|on)$/i.test(written), (checked) => store(checked ? 'true' : undefined)));
    case 'choice': {
      const options = field.choices.map(optionOf);
      const usual = options.find(([word]) => word === field.usual);
      return labelled(label, picker(options, written, usual ? t('{0} (default)', usual[1]) : '—', storeText));
    }
    case 'choices':
      return pickers(label, field.choices.map(optionOf), items, store);
    case 'reference':
      return field.several ? pickers(label, namesIn(root, field.list), items, store) : labelled(label, picker(namesIn(root, field.list), written, '—', storeText));
  }
}
