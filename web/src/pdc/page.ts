// The phasor data concentrator: its inputs, outputs and archive.
import { badge, button, card, facts, note, problem, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { absent, count, fixed, milliseconds, plain, quantity } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import type { Session } from '../service/session';
import { worded } from '../text/messages';
import type { Concentrator, Input, Output } from './api';
import { exportDialog, fetchDialog } from './archive';
import { streamPage } from './stream';

const mostRows = 100;

const link = (kind: string, { name }: Input | Output) => h('a', { href: `#/concentrator?${new URLSearchParams({ [kind]: name }).toString()}` }, name);
const delay = (value: number | null) => (value === null ? absent : milliseconds(value / 1000, 1));
const figures = (stream: Input | Output) => [plain(stream.rate), stream.completeness === null ? absent : `${fixed(100 * stream.completeness, 1)} %`, delay(stream.delay_ms), delay(stream.max_delay_ms)];
const figureColumns = () => [{ number: t('Frames/s') }, { number: t('Complete') }, { number: t('Delay') }, { number: t('Longest delay') }];

function inputState({ state, quality, problem: text, message }: Input): Child {
  const why = worded(message, text);
  const receiving = quality === 'bad' ? badge('warn', t('bad data')) : quality === 'unsynchronised' ? badge('warn', t('not synchronised')) : badge('good', t('receiving'));
  return [{ connecting: badge('idle', t('connecting')), failed: badge('bad', t('failed')), receiving }[state], why && note(why)];
}

function outputState({ problem: text, message, receivers }: Output): Child {
  const why = worded(message, text);
  const streaming = receivers.filter((receiver) => receiver.streaming).map(({ address }) => address);
  const state = streaming.length > 0 ? badge('good', t('Receivers: {0}', streaming.length)) : badge('idle', t('no receivers'));
  return [h('span', { title: streaming.join('\n') }, why ? badge('warn', t('problem')) : state), why && note(why)];
}

function inputsTable(inputs: Input[], search: string): Child {
  const rank = ({ state, quality }: Input) => (state !== 'receiving' ? 0 : quality !== 'good' ? 1 : 2);
  const found = inputs.filter(({ name, address }) => `${name} ${address}`.toLowerCase().includes(search.toLowerCase())).sort((a, b) => rank(a) - rank(b));
  const rows = found.slice(0, mostRows).map((input) => [
    link('input', input),
    inputState(input),
    input.protocol === 'own' ? t('Own PMU: {0}', input.equipment ?? '') : `${input.protocol.toUpperCase()} ${input.address}`,
    String(input.idcode),
    ...figures(input),
    count(input.lost),
  ]);
  return [
    table([t('Input'), t('State'), t('Address'), { number: 'IDCODE' }, ...figureColumns(), { number: t('Lost') }], rows),
    note(`${t('{0} of {1}', rows.length, inputs.length)}. ${t('Completeness and delay cover the last 10 seconds.')}`),
  ];
}

function outputsTable(outputs: Output[]): Child {
  const rows = outputs.map((output) => [
    link('output', output),
    outputState(output),
    `${output.protocol.toUpperCase()} ${[output.listen, ...output.send_to].filter(Boolean).join(', ')}`,
    output.mode === 'forward' ? t('forwards') : t('{0} PMU, waits {1}', output.pmus, milliseconds(output.wait_ms / 1000, 0)),
    String(output.idcode),
    ...figures(output),
    count(output.late),
  ]);
  return rows.length === 0 ? note(t('not configured')) : table([t('Output'), t('State'), t('Address'), t('Content'), { number: 'IDCODE' }, ...figureColumns(), { number: t('Late') }], rows);
}

function services(session: Session, { archive, iec104, remotes }: Concentrator): Child {
  const actions = [
    archive && button(t('Export…'), () => exportDialog(session, [])),
    remotes.length > 0 && session.may('engineer') && button(t('Fetch from another device…'), () => fetchDialog(session, remotes)),
  ];
  const kept = archive && facts([[t('Size'), quantity(archive.bytes, 'B')], [t('Since'), archive.oldest && session.time(archive.oldest)], [t('Frames not written'), count(archive.dropped)]]);
  const served = iec104 && facts([[t('Address'), iec104.listen], [t('Points'), count(iec104.points)], [t('Clients'), iec104.clients.map(({ address }) => address).join(', ') || t('none')]]);
  return [
    card([t('Archive'), h('span', { class: 'spacer' }), actions], kept ?? note(t('not configured')), problem(worded(archive?.message, archive?.problem))),
    card(t('IEC 60870-5-104'), served ?? note(t('not configured')), problem(worded(iec104?.message, iec104?.problem))),
  ];
}

export function concentratorPage(session: Session, query: URLSearchParams, signal: AbortSignal): HTMLElement | Promise<HTMLElement> {
  if (query.has('input') || query.has('output')) return streamPage(session, query, signal);
  const inputs = h('div', { class: 'controls' });
  const outputs = h('div');
  const others = h('div', { class: 'pair' });
  const search = h('input', { type: 'search', placeholder: t('Find an input'), 'aria-label': t('Find an input') });
  const failure = problem();
  const read = async () => {
    const state = await get<Concentrator>('pdc', AbortSignal.timeout(5000));
    failure.textContent = '';
    refresh(inputs, inputsTable(state.inputs, search.value));
    refresh(outputs, outputsTable(state.outputs));
    refresh(others, services(session, state));
  };
  search.addEventListener('input', poll(1000, signal, read, (message) => (failure.textContent = message)));
  const settings = session.may('engineer') && h('a', { href: '#/settings?section=pdc', class: 'button' }, t('Settings'));
  return h('div', { class: 'page' }, failure, card([t('Inputs'), h('span', { class: 'spacer' }), search, settings], inputs), card(t('Outputs'), outputs), others);
}
