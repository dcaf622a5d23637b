// Fault location on demand, with the user's line data and perhaps the other end's record.
import { type Option, button, facts, field, note, numberInput, problem, select, table } from '../../lib/controls';
import { type Child, fill, h, rebuild } from '../../lib/dom';
import { absent, duration, kilometres } from '../../lib/format';
import { t } from '../../lib/i18n';
import { attempt } from '../../lib/tasks';
import { doubtName, methodName, placeName, stageName } from '../../text/names';
import { type End, type Entry, type Line, type Location, type PhaseSet, type Phases, type RecordInfo, api } from '../api';
import { goTo } from '../commands';
import { openFilesButton } from '../files';
import { equipmentOf } from '../notes';
import { describeWithRatios } from '../ratios';
import { searchText } from '../summary';
import type { View } from '../view';

const phasesOf = (set: PhaseSet | undefined) => set?.channels.slice(0, 3) as Phases | undefined;

function endOf({ groups, sets }: RecordInfo, group: number): End {
  const { voltage = -1, currents = [] } = groups[group] ?? {};
  return { voltage: phasesOf(sets[voltage]), currents: currents.map((place) => phasesOf(sets[place])).filter((phases) => phases !== undefined) };
}

/** Offers the record's three-phase sets, and any three channels in a row for one whose names give no sets. */
function setChoice(label: string, info: RecordInfo, unit: PhaseSet['unit'], chosen: number[] | undefined, choose: (phases?: Phases) => void): HTMLElement {
  const found = info.sets.filter((set) => set.unit === unit).map((set): Option<string> => [phasesOf(set)?.join(', ') ?? '', set.name]);
  const runs = info.analogs.slice(0, -2).map(({ name }, index): Option<string> => [[1, 2, 3].map((step) => index + step).join(', '), name]);
  const options = (found.length > 0 ? found : runs).map(([channels, name]): Option<string> => [channels, `${name} (${channels})`.trim()]);
  const use = (channels: string) => choose(channels === '' ? undefined : (channels.split(', ').map(Number) as Phases));
  return field(label, select([['', t('none')], ...options], chosen?.join(', ') ?? '', use));
}

/** Edits an end in place. */
function endFields(info: RecordInfo, end: End): Child {
  const currents = [end.currents[0], end.currents[1], ...end.currents.slice(2)];
  const use = (place: number) => (phases?: Phases) => {
    currents[place] = phases;
    end.currents = currents.filter((current) => current !== undefined);
  };
  return [
    setChoice(t('Voltage'), info, 'V', end.voltage, (phases) => (end.voltage = phases)),
    h('div', { class: 'fields' }, currents.map((phases, place) => setChoice(place === 0 ? t('Current') : t('Plus current'), info, 'A', phases, use(place)))),
  ];
}

function impedanceFields(name: string, pair: [number, number]): HTMLElement[] {
  return (['R', 'X'] as const).map((part, place) => field(`${part}${name}`, numberInput(pair[place] || undefined, (value) => (pair[place] = value ?? 0))));
}

function outcome(view: View): Child {
  const { fault } = view;
  if (!fault) return note(t('No fault was found on this equipment.'));
  const distance = (km: number | null) => (km === null ? absent : kilometres(km));
  const stages = fault.stages.map(({ kind, at, type, distance_km }) => [stageName(kind), button(view.timeText(at), () => goTo(view, at), { class: 'link' }), type, distance(distance_km)]);
  return [
    facts([
      [t('Equipment'), fault.equipment],
      [t('Fault type'), fault.type],
      [t('Distance'), fault.distance_km === null ? placeName(fault.place) || t('not found') : `${kilometres(fault.distance_km)}, ${methodName(fault.method)}`],
      [t('Where to search'), searchText(fault) || absent],
      [t('Duration'), duration(fault.to - fault.from)],
    ]),
    stages.length > 1 && table([t('Stage'), { number: t('Time') }, t('Type'), { number: t('Distance') }], stages, { class: 'dense' }),
    fault.doubts.map((doubt) => note(doubtName(doubt))),
  ];
}

function remoteEnd(view: View, location: Location, failed: (message: string) => void): HTMLElement {
  const element = h('div', { class: 'controls' });
  const draw = (records: Entry[], remote?: RecordInfo) => {
    const others = records.filter(({ id }) => !view.info.reference.ids.includes(id)).map(({ id, name }): Option<string> => [id, name]);
    const choice = select([['', t('none')], ...others], location.remote?.record.ids[0] ?? '', (id) => use(id));
    const files = openFilesButton(([added]) => use(added?.id ?? ''));
    rebuild(element, h('div', { class: 'fields' }, field(t('Record of the other end'), choice), files), remote && location.remote && endFields(remote, location.remote));
  };
  const use = (id: string) =>
    attempt(async () => {
      const remote = id === '' ? undefined : await describeWithRatios({ ids: [id] }, view.notes);
      if (location.remote?.record.ids[0] !== id) location.remote = remote && { record: { ids: [id], ratios: remote.asked.ratios }, ...endOf(remote, remote.focus) };
      draw((await api.list(view.info.parts[0])).records, remote);
    }, failed);
  use(location.remote?.record.ids[0] ?? '');
  return element;
}

export function locationPanel(view: View, signal: AbortSignal): Child {
  const { info, layout } = view;
  const { name: equipment = '', line: known, parallel = -1 } = info.groups[layout.group] ?? {};
  const recorded: Location = { equipment, ...endOf(info, layout.group), line: known, parallel: phasesOf(info.sets[parallel]) };
  const location = structuredClone(view.location ?? recorded);
  const line: Line & Required<Pick<Line, 'z0m'>> = { length_km: 0, z1: [0, 0], z0: [0, 0], z0m: [0, 0], ...location.line };
  const failure = problem();
  const failed = (message: string) => (failure.textContent = message);
  const locate = async () => {
    failed('');
    // The recorded sections would overrule impedances that the user has changed.
    const means = (of?: Line) => String([of?.length_km, of?.z1, of?.z0]);
    const asked = structuredClone({ ...location, line: { ...line, sections: means(line) === means(known) ? known?.sections : undefined } });
    view.setFault((await api.locate(info.reference, asked)).fault);
    view.change({ location: asked });
    // The other end's record belongs to this fault alone, and what the record carries needs no remembering.
    const own = { ...asked, remote: undefined };
    const gist = ({ voltage, currents, parallel, line: of }: Location) => String([voltage, currents, parallel, means(of), of?.z0m ?? [0, 0]]);
    await view.notes.keep('line', equipmentOf(info, layout.group), gist(own) === gist(recorded) ? undefined : own);
  };
  const form = h(
    'form',
    { class: 'controls' },
    endFields(info, location),
    field(t('Length of the line, km'), numberInput(line.length_km || undefined, (value) => (line.length_km = value ?? 0))),
    h('h3', {}, t('Impedances, primary Ω/km')),
    h('div', { class: 'fields narrow' }, impedanceFields('1', line.z1), impedanceFields('0', line.z0)),
    h(
      'details',
      { open: location.parallel !== undefined },
      h('summary', {}, t('Parallel line')),
      setChoice(t('Its current'), info, 'A', location.parallel, (phases) => (location.parallel = phases)),
      h('div', { class: 'fields' }, impedanceFields('0m', line.z0m)),
    ),
    remoteEnd(view, location, failed),
    h('button', { class: 'primary' }, t('Locate the fault')),
    failure,
  );
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    attempt(locate, failed);
  });
  const result = h('div', { class: 'outcome controls' });
  view.watch(['fault'], signal, () => fill(result, outcome(view)));
  return [result, form];
}
