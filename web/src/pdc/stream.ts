// One input or output: its completeness and delay, and an input's phasors and graphs.
import { colourOf } from '../charts/palette';
import { type Phasor, phasorDiagram, phasorTable } from '../charts/phasors';
import { trend } from '../charts/trend';
import { type Option, button, card, facts, note, problem, select } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { quantity } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import type { Session } from '../service/session';
import type { Concentrator, History, Live, Pmu, Series, Signal } from './api';
import { exportDialog } from './archive';

const clockOf = (session: Session) => (moment: number) => session.local(moment).slice(11, 19);

/** The other signals have the names that their PMU gives them. */
const inLanguage = (frequency: Signal): Signal => ({ ...frequency, name: t('Frequency') });

/** What can be graphed. A phasor gives its magnitude and its angle. */
function signalsOf({ frequency, rocof, phasors, analogs, digitals }: Pmu): Signal[] {
  const parts = phasors.flatMap(({ name, tag, unit, magnitude, angle_deg }) => [
    { name, tag: `${tag}.Am`, unit, value: magnitude },
    { name: `∠ ${name}`, tag: `${tag}.Ph`, unit: '°', value: angle_deg },
  ]);
  return [inLanguage(frequency), rocof, ...parts, ...analogs, ...digitals];
}

function liveValues({ station, id, frequency, rocof, phasors, analogs, digitals }: Pmu): Child {
  const drawn = phasors.map(({ name, unit, magnitude, angle_deg }, place): Phasor => {
    const phase = /^[UVI]_?([ABC])$/i.exec(name)?.[1]?.toUpperCase() ?? '';
    return { name, unit, magnitude, degrees: angle_deg, colour: colourOf(phase, place) };
  });
  const levels = [inLanguage(frequency), rocof, ...analogs].map(({ name, value, unit }): [string, string] => [name, quantity(value, unit)]);
  return card(`${station} (${id})`, phasorDiagram(drawn), phasorTable(drawn), facts([...levels, ...digitals.map(({ name, value }): [string, string] => [name, String(value ?? '')])]));
}

async function archived(tag: string, now: number, span: number): Promise<{ times: number[]; values: (number | null)[] }> {
  const query = new URLSearchParams({ tag, from: new Date(now - span).toISOString(), to: new Date(now).toISOString(), points: '600' });
  const { times, series: [signal] } = await get<Series>(`pdc/series?${query.toString()}`);
  const shown = (value: number | null | undefined) => (typeof value === 'number' ? value * (tag.endsWith('.Ph') ? 180 / Math.PI : 1) : null);
  // A point's least and greatest value are joined by a stroke, so that no swing is lost.
  return { times: times.flatMap((time) => [time, time]), values: times.flatMap((_, point) => [shown(signal?.min[point]), shown(signal?.max[point])]) };
}

/** Draws from the archive, or without one from the values seen since the page opened. */
function graphCard(session: Session, first: Live, hasArchive: boolean, signal: AbortSignal): { element: HTMLElement; draw: (live: Live) => Promise<void> } {
  const graph = trend(signal, clockOf(session), 210);
  const options = first.pmus.flatMap((pmu) => signalsOf(pmu).map(({ tag, name }): Option<string> => [tag, first.pmus.length > 1 ? `${pmu.station}: ${name}` : name]));
  const spans: Option<number>[] = [[60_000, t('1 minute')], [600_000, t('10 minutes')], [3_600_000, t('1 hour')], [86_400_000, t('24 hours')]];
  let tag = options[0]?.[0] ?? '';
  let span = 60_000;
  let seen: Live[] = [];
  let drawn = { what: '', at: 0 };
  const find = (live: Live) => live.pmus.flatMap(signalsOf).find((candidate) => candidate.tag === tag);
  const draw = async (live: Live) => {
    const now = Date.parse(session.status.time);
    seen = [...seen, live].filter(({ time }) => !hasArchive && time !== null && Date.parse(time) > now - span).slice(-3600);
    // A long span changes little in a second, and costs the archive much.
    if (hasArchive && drawn.what === `${tag} ${span}` && now - drawn.at < span / 100) return;
    drawn = { what: `${tag} ${span}`, at: now };
    const { name = '', unit = '' } = find(live) ?? {};
    const polled = () => ({ times: seen.map(({ time }) => Date.parse(time ?? '') / 1000), values: seen.map((past) => find(past)?.value ?? null) });
    const { times, values } = hasArchive ? await archived(tag, now, span) : polled();
    graph.show(times, [{ name, values }], unit);
  };
  const tags = first.pmus.flatMap((pmu) => [pmu.frequency, pmu.rocof, ...pmu.phasors, ...pmu.analogs, ...pmu.digitals].map((entry) => entry.tag));
  const head = [
    t('Graph'),
    h('span', { class: 'spacer' }),
    select(options, tag, (chosen) => (tag = chosen), { 'aria-label': t('Signal') }),
    select(spans, span, (chosen) => (span = chosen), { 'aria-label': t('Span of the timeline') }),
    hasArchive && button(t('Export…'), () => exportDialog(session, tags)),
  ];
  return { element: card(head, graph.element), draw };
}

export async function streamPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const kind = query.has('input') ? 'input' : 'output';
  const name = query.get(kind) ?? '';
  const which = new URLSearchParams({ [kind]: name }).toString();
  const { archive } = await get<Concentrator>('pdc');
  const completeness = trend(signal, clockOf(session), 110, [0, 105]);
  const delay = trend(signal, clockOf(session), 130);
  const graphs = h('div', { class: 'column' }, card(t('The last 10 minutes'), completeness.element, delay.element));
  const values = h('div', { class: 'column' });
  const failure = problem();
  let graph: ReturnType<typeof graphCard> | undefined;
  const read = async () => {
    const history = await get<History>(`pdc/history?${which}`);
    completeness.show(history.times, [{ name: t('Complete'), values: history.completeness.map((share) => share && 100 * share) }], '%');
    delay.show(history.times, [{ name: t('Delay'), values: history.delay_ms }, { name: t('Longest delay'), values: history.max_delay_ms }], 'ms');
    if (kind === 'input') {
      const live = await get<Live>(`pdc/live?${which}`);
      refresh(values, live.pmus.length > 0 ? live.pmus.slice(0, 20).map(liveValues) : card(t('Phasors'), note(t('The input has sent no configuration yet.'))));
      if (!graph && live.pmus.length > 0) {
        graph = graphCard(session, live, archive !== null, signal);
        graphs.prepend(graph.element);
      }
      await graph?.draw(live);
    }
    failure.textContent = '';
  };
  poll(1000, signal, read, (message) => (failure.textContent = message));
  const title = h('h1', {}, h('a', { href: '#/concentrator' }, kind === 'input' ? t('Inputs') : t('Outputs')), ` / ${name}`);
  return h('div', { class: 'page' }, title, failure, kind === 'input' ? h('div', { class: 'columns' }, graphs, values) : graphs);
}
