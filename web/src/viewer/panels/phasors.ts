// Phasor diagrams at the cursors.
import { colourOf } from '../../charts/palette';
import { type Phasor, phasorDiagram, phasorTable } from '../../charts/phasors';
import { type Option, field, note, problem, segments, select } from '../../lib/controls';
import { type Child, fill, h, rebuild } from '../../lib/dom';
import { t } from '../../lib/i18n';
import { coalesced } from '../../lib/tasks';
import { api } from '../api';
import { isDiscrete, signalsOf } from '../arrange';
import { type Recipe, type Triple, letterOf, lineRecipes, sequenceRecipes, terminalOf } from '../derived';
import type { Layout } from '../layout';
import type { View } from '../view';

type Wanted = Recipe & { unit: string; colour: string };

const mostPhasors = 16;

function phaseRecipes(letter: string, phases: Triple): Recipe[] {
  const named = ['A', 'B', 'C'].map((phase, place) => {
    const expression = phases[place] ?? '';
    const inverted = /^\(?-A\d+\)?$/.test(expression);
    return { name: `${inverted ? '−' : ''}${letter}${phase.toLowerCase()}`, phase, expression };
  });
  return [...named, { name: `3${letter}0`, phase: 'N', expression: phases.join(' + ') }];
}

const shownAnalogs = (view: View) => signalsOf(view.layout.rows).filter((id) => !isDiscrete(id));

function wanted(view: View): Wanted[] {
  const kind = view.layout.phasors;
  const { voltages, currents } = terminalOf(view);
  if (kind === 'chosen' || !(voltages ?? currents)) {
    const selected = shownAnalogs(view).filter((id) => view.selection.has(id));
    const signals = (selected.length > 0 ? selected : shownAnalogs(view)).slice(0, mostPhasors).map((id) => view.signal(id));
    return signals.map(({ short, inverted, expression, unit, phase }, place) => ({ name: inverted ? `−${short}` : short, expression, unit, colour: colourOf(phase, place) }));
  }
  const recipes = { phase: phaseRecipes, line: lineRecipes, sequence: sequenceRecipes }[kind];
  const of = (unit: string, phases?: Triple) =>
    phases ? recipes(letterOf(unit), phases).map((recipe, place) => ({ ...recipe, unit, colour: colourOf(recipe.phase ?? '', place) })) : [];
  return [...of('V', voltages), ...of('A', currents)];
}

export async function phasorFigure(view: View, cursor: 0 | 1): Promise<HTMLElement> {
  const signals = wanted(view);
  const request = { ...view.scope, signals: signals.map(({ expression }) => expression), times: [view.layout.cursors[cursor]], reference: view.angleReference };
  const [readings] = await api.readings(request);
  const phasors = signals.map((signal, place): Phasor => ({ magnitude: null, degrees: null, ...signal, ...readings?.signals[place] }));
  const caption = h('figcaption', {}, `${t('Cursor {0}', cursor + 1)}: ${view.timeText(readings?.at ?? 0)}`);
  return h('figure', {}, caption, phasorDiagram(phasors), phasorTable(phasors));
}

export function phasorsPanel(view: View, signal: AbortSignal): Child {
  const controls = h('div', { class: 'controls' });
  const settings = h('div', { class: 'fields' });
  const figure = h('div');
  let cursor: 0 | 1 = 0;
  const update = coalesced(async () => fill(figure, await phasorFigure(view, cursor)), (message) => fill(figure, problem(message)));
  const draw = () => {
    const kinds: Option<Layout['phasors']>[] = [['phase', t('Phase')], ['line', t('Line')], ['sequence', t('Sequence')], ['chosen', t('Selected')]];
    const references = [...new Set([view.angleReference ?? [], shownAnalogs(view)].flat())].map((id): Option<string> => [id, view.signal(id).name]);
    rebuild(controls, segments(t('Phasors'), kinds, view.layout.phasors, (phasors) => view.change({ phasors })));
    rebuild(
      settings,
      field(t('At'), select<0 | 1>([[0, t('Cursor {0}', 1)], [1, t('Cursor {0}', 2)]], cursor, choose)),
      field(t('Angles from'), select(references, view.angleReference ?? '', (reference) => view.change({ reference }))),
    );
  };
  const choose = (chosen: 0 | 1) => {
    cursor = chosen;
    update();
  };
  view.watch(['phasors', 'rows', 'reference'], signal, draw);
  view.watch(['phasors', 'cursors', 'secondary', 'styles', 'reference', 'rows', 'selection'], signal, update);
  return [controls, figure, settings, note(t('The fundamental over the cycle before the cursor, without the decaying offset.'))];
}
