// Signals computed from others. The pages only write formulas; the server evaluates them.
import { type Option, field, note, select } from '../lib/controls';
import { type MenuItem, openDialog } from '../lib/dialog';
import { fill, h } from '../lib/dom';
import { type Phrase, t } from '../lib/i18n';
import { attempt } from '../lib/tasks';
import { api } from './api';
import { analogId, withRows } from './arrange';
import { type Derived, type Row, limits } from './layout';
import type { View } from './view';

export type Recipe = Omit<Derived, 'id'>;
export type Triple = [string, string, string];

export const letterOf = (unit: string) => ({ V: 'U', A: 'I' })[unit] ?? 'X';

export function lineRecipes(letter: string, [a, b, c]: Triple): Recipe[] {
  return [
    { name: `${letter}ab`, expression: `${a} - ${b}`, phase: 'A' },
    { name: `${letter}bc`, expression: `${b} - ${c}`, phase: 'B' },
    { name: `${letter}ca`, expression: `${c} - ${a}`, phase: 'C' },
  ];
}

function phaseRecipes(letter: string, [ab, bc, ca]: Triple): Recipe[] {
  return [
    { name: `${letter}a`, expression: `(${ab} - ${ca}) / 3`, phase: 'A' },
    { name: `${letter}b`, expression: `(${bc} - ${ab}) / 3`, phase: 'B' },
    { name: `${letter}c`, expression: `(${ca} - ${bc}) / 3`, phase: 'C' },
  ];
}

export function sequenceRecipes(letter: string, phases: Triple): Recipe[] {
  return [1, 2, 0].map((order) => ({ name: `${letter}${order}`, expression: `seq${order}(${phases.join(', ')})` }));
}

function powerRecipes(voltages: string[], currents: string[]): Recipe[] {
  const pairs = voltages.map((voltage, phase) => `${voltage}, ${currents[phase] ?? ''}`).join(', ');
  return ['P', 'Q', 'S'].map((name) => ({ name, expression: `${name.toLowerCase()}(${pairs})` }));
}

/** The formulas of phases A, B and C of the sum of some three-phase sets, with their polarity as shown. */
export function phasesOf(view: View, sets: number[]): Triple | undefined {
  const known = sets.flatMap((place) => view.info.sets[place] ?? []);
  if (known.length === 0) return undefined;
  const sum = (phase: 0 | 1 | 2) => {
    const text = known.map(({ channels }) => view.signal(analogId(channels[phase])).expression).join(' + ');
    return /^\w+$/.test(text) ? text : `(${text})`;
  };
  return [sum(0), sum(1), sum(2)];
}

/** The three-phase voltage and current of the equipment that is being looked at. */
export function terminalOf(view: View): { voltages?: Triple; currents?: Triple } {
  const { voltage = -1, currents = [] } = view.info.groups[view.layout.group] ?? {};
  return { voltages: phasesOf(view, [voltage]), currents: phasesOf(view, currents) };
}

export const signalOptions = (view: View): Option<string>[] =>
  [...view.info.analogs.map((_, index) => analogId(index + 1)), ...view.layout.derived.map(({ id }) => id)].map((id) => [id, `${id}  ${view.signal(id).name}`]);

/** Adds signals, with those of one unit in one row. A formula that the server refuses adds nothing. */
export async function addDerived(view: View, recipes: Recipe[]): Promise<void> {
  if (view.layout.derived.length + recipes.length > limits.derived) throw new Error(t('A view holds at most {0} derived signals.', limits.derived));
  const meanings = await Promise.all(recipes.map(({ expression }) => api.check({ ...view.scope, signal: expression })));
  const last = Math.max(0, ...view.layout.derived.map(({ id }) => Number(id.slice(1))));
  const added = recipes.map((recipe, place) => ({ ...recipe, id: `X${last + place + 1}` }));
  const rows = new Map<string, Row>();
  added.forEach(({ id }, place) => {
    const meaning = meanings[place] ?? { unit: '', channels: [] };
    view.meanings.set(id, meaning);
    rows.set(meaning.unit, { signals: [...(rows.get(meaning.unit)?.signals ?? []), id] });
  });
  view.change({ derived: [...view.layout.derived, ...added], rows: withRows(view.layout.rows, [...rows.values()]) });
  view.select(added.map(({ id }) => id));
}

interface Method {
  label: Phrase;
  inputs: string[];
  recipes: (letter: string, chosen: string[]) => Recipe[];
}

const methods: Method[] = [
  { label: 'Line values from phase values', inputs: ['A', 'B', 'C'], recipes: (letter, chosen) => lineRecipes(letter, chosen as Triple) },
  { label: 'Phase values from line values', inputs: ['AB', 'BC', 'CA'], recipes: (letter, chosen) => phaseRecipes(letter, chosen as Triple) },
  { label: 'Sequence components', inputs: ['A', 'B', 'C'], recipes: (letter, chosen) => sequenceRecipes(letter, chosen as Triple) },
  { label: 'Three-phase power', inputs: ['Ua', 'Ub', 'Uc', 'Ia', 'Ib', 'Ic'], recipes: (_, chosen) => powerRecipes(chosen.slice(0, 3), chosen.slice(3)) },
  { label: 'Power of one phase', inputs: ['U', 'I'], recipes: (_, chosen) => powerRecipes(chosen.slice(0, 1), chosen.slice(1)) },
];

function fromChosenSignals(view: View): void {
  const options = signalOptions(view);
  const { voltage = -1, currents = [] } = view.info.groups[view.layout.group] ?? {};
  const usual = [voltage, currents[0] ?? -1].flatMap((place) => view.info.sets[place]?.channels.slice(0, 3).map(analogId) ?? []);
  const pickers = h('div', { class: 'fields' });
  let recipes = (): Recipe[] => [];
  const use = (method: Method) => {
    const chosen = method.inputs.map((_, place) => usual[method.inputs.length === 2 ? 3 * place : place] ?? 'A1');
    fill(pickers, method.inputs.map((name, place) => field(name, select(options, chosen[place] ?? '', (id) => (chosen[place] = id)))));
    recipes = () => method.recipes(letterOf(view.signal(chosen[0] ?? 'A1').unit), chosen);
  };
  const choice = select(methods.map((method): Option<Method> => [method, t(method.label)]), methods[0] as Method, use);
  use(methods[0] as Method);
  const content = [field(t('Compute'), choice), pickers, note(t('Phase values found from line values hold no zero sequence.'))];
  openDialog(t('Derive from chosen signals'), content, { action: { label: t('Add'), run: () => addDerived(view, recipes()) } });
}

function fromFormula(view: View): void {
  const name = h('input', { required: true, maxlength: 128 });
  const formula = h('input', { required: true, maxlength: 2000, class: 'code', placeholder: '-(A1 + A2) * 0.5', spellcheck: 'false' });
  const unit = h('input', { maxlength: 16, placeholder: t('automatic') });
  const picker = select([['', '…'], ...signalOptions(view)], '', (id) => {
    formula.setRangeText(id, formula.selectionStart ?? 0, formula.selectionEnd ?? 0, 'end');
    picker.selectedIndex = 0;
    formula.focus();
  });
  const content = [
    field(t('Name'), name),
    field(t('Formula'), formula),
    h('div', { class: 'fields' }, field(t('Insert a signal'), picker), field(t('Unit'), unit)),
    note(t('A1 is analog channel 1, D1 a discrete, X1 a derived signal. Use + − * / ^, brackets, and:')),
    h('p', { class: 'note code' }, 'abs(x) sqrt(x) rms(x) fund(x) angle(x,y) freq(x) seq1(a,b,c) seq2(a,b,c) seq0(a,b,c) p(u,i) q(u,i) s(u,i)'),
  ];
  const run = () => addDerived(view, [{ name: name.value, expression: formula.value, unit: unit.value.trim() || undefined }]);
  openDialog(t('Signal from a formula'), content, { action: { label: t('Add'), run } });
}

export function derivedMenu(view: View): MenuItem[] {
  const { voltages, currents } = terminalOf(view);
  const item = (label: Phrase, recipes: Recipe[] | undefined): MenuItem => ({
    label: t(label),
    disabled: !recipes,
    run: () => attempt(() => addDerived(view, recipes ?? [])),
  });
  const measured = voltages ?? currents;
  return [
    item('Line voltages', voltages && lineRecipes('U', voltages)),
    item('Line currents', currents && lineRecipes('I', currents)),
    item('Sequence voltages', voltages && sequenceRecipes('U', voltages)),
    item('Sequence currents', currents && sequenceRecipes('I', currents)),
    item('Power: P, Q, S', voltages && currents && powerRecipes(voltages, currents)),
    item('Frequency', measured && [{ name: 'f', expression: `freq(${measured[0]})` }]),
    'rule',
    { label: t('From chosen signals…'), run: () => fromChosenSignals(view) },
    { label: t('From a formula…'), run: () => fromFormula(view) },
  ];
}
