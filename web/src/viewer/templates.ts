// A layout that fits other records: its channels are known by their places in the equipment, or by their names.
import { field, note, select } from '../lib/controls';
import { type MenuItem, notify, openDialog } from '../lib/dialog';
import { h } from '../lib/dom';
import { t } from '../lib/i18n';
import { addressOf } from './address';
import type { RecordInfo } from './api';
import { analogId, discretesOf, statusId, withSignals } from './arrange';
import { type Layout, layoutKeys } from './layout';
import type { View } from './view';

export interface Template {
  layout: Pick<Layout, 'mode' | 'secondary' | 'discretes' | 'common_scale' | 'dashed' | 'rows' | 'styles' | 'derived' | 'panel' | 'phasors'>;
  /** For each channel that the layout names, what to seek it by, the surest first. */
  channels: Record<string, string[]>;
}

const channelInFormula = /\b[AD][1-9]\d*\b/gi;

/** What each channel can be sought by, as seen from one equipment. */
function cluesOf(info: RecordInfo, group: number): Map<string, string[]> {
  const { name: equipment = '', voltage = -1, currents = [] } = info.groups[group] ?? {};
  const clues = new Map<string, string[]>();
  const byName = (id: string, { name, group: owner }: { name: string; group: number }) => {
    const kind = id.charAt(0);
    clues.set(id, [...(owner === group ? [`${kind} own ${name.replace(equipment, '').trim()}`] : []), `${kind} named ${name}`]);
  };
  info.analogs.forEach((channel, index) => byName(analogId(index + 1), channel));
  info.statuses.forEach((channel, index) => byName(statusId(index + 1), channel));
  [voltage, ...currents].forEach((set, place) => info.sets[set]?.channels.forEach((channel, phase) => clues.get(analogId(channel))?.unshift(`set ${place} phase ${phase}`)));
  return clues;
}

function templateOf({ info, layout }: View): Template {
  const { mode, secondary, discretes, common_scale, dashed, rows, styles, derived, panel, phasors } = layout;
  const named = new Set([...rows.flatMap((row) => row.signals), ...derived.flatMap(({ expression }) => expression.toUpperCase().match(channelInFormula) ?? [])]);
  const channels = Object.fromEntries([...cluesOf(info, layout.group)].filter(([id]) => named.has(id)));
  return { layout: { mode, secondary, discretes, common_scale, dashed, rows, styles, derived, panel, phasors }, channels };
}

/** The template's layout in this record's channels, and the names of the signals that the record cannot give. */
function fit({ layout, channels }: Template, info: RecordInfo, group: number): { layout: Template['layout']; lacking: string[] } {
  const byClue = new Map([...cluesOf(info, group)].reverse().flatMap(([id, clues]) => clues.map((clue) => [clue, id])));
  const found = new Map<string, string>();
  const lacking: string[] = [];
  for (const [id, clues] of Object.entries(channels)) {
    const own = clues.map((clue) => byClue.get(clue)).find(Boolean);
    if (own) found.set(id, own);
    else lacking.push(clues.at(-1)?.replace(/^. named /, '') ?? id);
  }
  const derived = layout.derived.flatMap((signal) => {
    if (!(signal.expression.toUpperCase().match(/\b[ADX][1-9]\d*\b/g) ?? []).every((id) => found.has(id))) {
      lacking.push(signal.name);
      return [];
    }
    found.set(signal.id, signal.id);
    return [{ ...signal, expression: signal.expression.replace(channelInFormula, (id) => found.get(id.toUpperCase()) ?? id) }];
  });
  const rows = layout.rows.map((row) => ({ ...row, signals: [...new Set(row.signals.flatMap((id) => found.get(id) ?? []))] })).filter((row) => row.signals.length > 0);
  const styles = Object.fromEntries(Object.entries(layout.styles).flatMap(([id, style]) => (found.has(id) ? [[found.get(id) ?? id, style]] : [])));
  // Which discretes changed is this record's own news, so a template never hides it.
  return { layout: { ...layout, derived, styles, rows: withSignals(info, rows, discretesOf(info, layout.discretes)) }, lacking };
}

function apply({ info, layout, notes }: View, name: string): void {
  const template = notes.get('template', [name]);
  if (!template) return;
  const fitted = fit(template, info, layout.group);
  const whole = { ...layout, ...fitted.layout, reference: null };
  location.hash = addressOf(info.asked, layoutKeys.map((key) => [key, JSON.stringify(whole[key])]));
  if (fitted.lacking.length > 0) notify(t('The template names signals that this record lacks: {0}.', fitted.lacking.slice(0, 10).join(', ')), 'bad');
}

function askToSave(view: View): void {
  const name = h('input', { required: true, maxlength: 80, pattern: '.*\\S.*' });
  const run = () => view.notes.keep('template', [name.value.trim()], templateOf(view));
  const help = note(t('It keeps the rows, their lines and the derived signals, and fits them to any line of any record.'));
  openDialog(t('Save as a template'), [field(t('Name of the template'), name), help], { action: { label: t('Save'), run } });
}

function askToDelete({ notes }: View): void {
  let [chosen = ''] = notes.templateNames;
  const choice = select(notes.templateNames.map((name) => [name, name] as const), chosen, (name) => (chosen = name));
  openDialog(t('Delete a template'), field(t('Name of the template'), choice), { action: { label: t('Delete'), run: () => notes.keep('template', [chosen]) } });
}

export function templatesMenu(view: View): MenuItem[] {
  const names = view.notes.templateNames;
  return [
    ...names.map((name) => ({ label: name, run: () => apply(view, name) })),
    names.length > 0 && 'rule',
    { label: `${t('Save as a template')}…`, run: () => askToSave(view) },
    names.length > 0 && { label: `${t('Delete a template')}…`, run: () => askToDelete(view) },
  ];
}
