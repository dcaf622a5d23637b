// Choosing the records to combine, their clock corrections and the bounds.
import { button, checkbox, field, note, numberInput, table } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { fill, h } from '../lib/dom';
import { wallClock } from '../lib/format';
import { t } from '../lib/i18n';
import { addressOf } from './address';
import { type Entry, type Reference, api } from './api';
import { openFilesButton } from './files';
import type { View } from './view';

const inMilliseconds = (seconds: number | undefined) => (seconds === undefined ? undefined : Math.round(seconds * 1e6) / 1000);
const inSeconds = (milliseconds: number | undefined) => (milliseconds === undefined ? undefined : milliseconds / 1000);

export async function showMerge({ info, layout }: View): Promise<void> {
  const entries = new Map([...info.parts, ...(await api.list(info.parts[0])).records].map((entry) => [entry.id, entry]));
  const shifts = new Map(info.parts.map(({ id }, place) => [id, info.reference.shifts?.[place] ?? 0]));
  let { from, to } = info.reference;
  const list = h('div', { class: 'choices' });
  const bounds = h('div', { class: 'fields' });

  const line = ({ id, name, station, trigger }: Entry) => {
    const toggle = (on: boolean) => {
      if (on) shifts.set(id, 0);
      else shifts.delete(id);
      shift.disabled = !on;
    };
    const attributes = { 'aria-label': t('Clock correction, ms'), disabled: !shifts.has(id) };
    const shift = numberInput(inMilliseconds(shifts.get(id) ?? 0), (value) => shifts.set(id, inSeconds(value) ?? 0), attributes);
    return [checkbox(name, shifts.has(id), toggle), station, h('span', { class: 'nowrap' }, wallClock(trigger)), shift];
  };
  const draw = () => {
    fill(list, table([t('Record'), t('Station'), t('Trigger'), { number: t('Clock correction, ms') }], [...entries.values()].map(line), { class: 'dense' }));
    fill(
      bounds,
      field(t('From, ms'), numberInput(inMilliseconds(from), (value) => (from = inSeconds(value)), { placeholder: t('start') })),
      field(t('To, ms'), numberInput(inMilliseconds(to), (value) => (to = inSeconds(value)), { placeholder: t('end') })),
      button(t('Between the cursors'), takeCursors),
      button(t('Align the triggers'), align),
    );
  };
  const takeCursors = () => {
    [from, to] = layout.cursors.toSorted((a, b) => a - b);
    draw();
  };
  const align = () => {
    const [first = ''] = shifts.keys();
    for (const id of shifts.keys()) shifts.set(id, (entries.get(first)?.instant ?? 0) - (entries.get(id)?.instant ?? 0));
    draw();
  };
  const add = (added: Entry[]) => {
    for (const entry of added) {
      entries.set(entry.id, entry);
      shifts.set(entry.id, shifts.get(entry.id) ?? 0);
    }
    draw();
  };
  const run = async () => {
    const shifted = [...shifts.values()].some((shift) => shift !== 0);
    const record: Reference = { ids: [...shifts.keys()], alone: true, shifts: shifted ? [...shifts.values()] : undefined, from, to };
    await api.describe(record);
    location.hash = addressOf(record);
  };
  draw();
  const help = note(t('The result has the lowest sample rate among the records. The bounds count from the earliest trigger.'));
  openDialog(t('Merge and cut'), [list, bounds, help], { wide: true, buttons: openFilesButton(add), action: { label: t('Merge'), run } });
}
