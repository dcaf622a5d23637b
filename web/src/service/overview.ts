// The first screen: what tripped, what is broken now and how each bay stands. The bus's details follow.
import type { ApiAlarm } from '../generated/api';
import { latestCard } from '../incidents/latest';
import { type Tone, badge, card, note, problem, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { absent, count, duration, quantity } from '../lib/format';
import { t } from '../lib/i18n';
import { worded } from '../text/messages';
import { judgedStreams, problemName } from '../text/failures';
import { timeQualityName } from '../text/names';
import { alarmsCard } from './alarms';
import type { Bus, Goose, Stream } from './api';
import { baysTable } from './bays';
import { acceptButton } from './datasets';
import { type Section, links } from './links';
import { Live } from './live';
import { measurementsCard } from './measurements';
import { failingPeers } from './peers';
import type { Session } from './session';
import { sourcesCard } from './sources';

const mostRows = 100;

const section = (id: Section, element: HTMLElement) => Object.assign(element, { id });

function tile(title: string, href: string, tone: Tone, state: string, detail: Child): HTMLElement {
  return h('a', { href, class: `card tile ${tone}` }, h('h2', {}, title), badge(tone, state), h('p', { class: 'note', title: typeof detail === 'string' && detail }, detail));
}

function countTile(title: string, href: string, senders: (Stream | Goose)[]): HTMLElement {
  const expected = senders.filter((sender) => sender.expected);
  const present = expected.filter((sender) => sender.present).length;
  const troubled = expected.filter((sender) => sender.present && sender.problems?.length).length;
  if (expected.length === 0) return tile(title, href, 'idle', t('not configured'), t('Heard: {0}', senders.length));
  const detail = present < expected.length ? t('Silent: {0}', expected.length - present) : troubled > 0 ? t('With problems: {0}', troubled) : t('All are heard');
  return tile(title, href, present < expected.length ? 'bad' : troubled > 0 ? 'warn' : 'good', t('{0} of {1}', present, expected.length), detail);
}

/** A path counts as down only beside one that brings frames, so silence on all of them is told by the publishers. */
const isSilent = ({ streams, goose }: Bus) => ![...streams, ...goose].some(({ present }) => present);

function networkTile({ status }: Session, bus: Bus): HTMLElement {
  const { paths } = bus;
  const ways = paths.length > 0 ? paths.map(({ name, lan, up }) => ({ name: lan ? `LAN ${lan}` : name, up })) : status.ports;
  const names = (all: { name: string }[]) => all.map(({ name }) => name).join(', ');
  const down = names(ways.filter(({ up }) => !up)) || names(status.ports.filter(({ up }) => !up));
  const silent = isSilent(bus);
  const state = down ? t('{0} down', down) : silent ? t('The bus is silent') : names(ways);
  return tile(t('Network'), links.overview('network'), down || silent ? 'bad' : 'good', state, t('Frames dropped: {0}', count(status.ports.reduce((sum, port) => sum + port.dropped, 0))));
}

function tiles(session: Session, bus: Bus, all: ApiAlarm[]): Child {
  const { alarm, alarms, capturing, started, storage } = session.status;
  const { tmq_code: quality, message, reason } = bus.clock;
  const diskAlarm = alarms.some(({ check }) => ['space', 'disk', 'recording'].includes(check));
  const used = storage.max_size > 0 ? t('{0} of {1}', quantity(storage.bytes, 'B'), quantity(storage.max_size, 'B')) : quantity(storage.bytes, 'B');
  return [
    tile(t('Recorder'), links.overview('alarms'), all.some(({ critical }) => critical) ? 'bad' : alarm ? 'warn' : 'good', alarm ? t('Alarm') : t('Healthy'), t('Running since {0}', session.recently(started))),
    capturing && [
      countTile(t('Sampled values'), links.overview('streams'), bus.streams),
      countTile('GOOSE', links.overview('goose'), bus.goose),
      networkTile(session, bus),
      // Code 7 is the millisecond that GOST R 58601 allows.
      tile(t('Clock'), links.journal({ kind: 'clock_changed' }), quality <= 7 ? 'good' : 'warn', timeQualityName(quality), worded(message, reason)),
    ],
    tile(t('Disk'), links.records(), diskAlarm ? 'bad' : 'good', t('{0} free', quantity(storage.free_bytes, 'B')), [t('Records: {0}', count(storage.records)), storage.bytes > 0 && used].filter(Boolean).join(' · ')),
  ];
}

function senderState({ present, expected, problems, simulated }: Stream | Goose): Child {
  if (!present) return badge(expected ? 'bad' : 'idle', t('silent'));
  if (problems?.length) return problems.map((kind) => [badge(expected ? 'warn' : 'idle', problemName(kind)), ' ']);
  return [badge('good', t('healthy')), simulated && [' ', h('small', {}, t('simulated'))]];
}

/** Those in trouble come first, so that a long list cannot hide them. */
function troubledFirst<Sender extends Stream | Goose>(senders: Sender[]): Sender[] {
  const rank = ({ present, expected, problems }: Sender) => (!expected ? 3 : !present ? 0 : problems?.length ? 1 : 2);
  const byName = new Intl.Collator(undefined, { numeric: true });
  const nameOf = (sender: Stream | Goose) => ('svid' in sender ? sender.svid : sender.gocb);
  return senders.toSorted((a, b) => rank(a) - rank(b) || byName.compare(nameOf(a), nameOf(b))).slice(0, mostRows);
}

function busCards(session: Session, bus: Bus): Child {
  const { streams, goose, paths } = bus;
  const appid = (sender: Stream | Goose) => (sender.appid ? `0x${sender.appid.toString(16).toUpperCase().padStart(4, '0')}` : absent);
  const rest = (all: unknown[]) => all.length > mostRows && note(t('{0} of {1}', mostRows, all.length));
  const synchronisation = [t('none'), t('local'), t('global')];
  const streamRows = troubledFirst(streams).map((stream) => [
    stream.svid,
    senderState(stream),
    appid(stream),
    stream.present ? (synchronisation[stream.smp_synch] ?? t('local')) : absent,
    ...(stream.present && stream.rate > 0 ? [count(stream.rate), duration(stream.delay_seconds)] : [absent, absent]),
    count(stream.lost),
  ]);
  const gooseRows = troubledFirst(goose).map((sender) => [sender.gocb, [senderState(sender), acceptButton(session, bus, sender)], appid(sender), count(sender.stnum), count(sender.lost)]);
  const pathRows = paths.map(({ name, lan, protocol, up, frames, lost }) => [name, up && !isSilent(bus) ? badge('good', t('healthy')) : badge('bad', t('silent')), [protocol, lan].join(' ').trim() || absent, count(frames), count(lost)]);
  const streamColumns = ['svID', t('State'), 'APPID', t('Synchronisation'), { number: t('Samples/s') }, { number: t('Delay') }, { number: t('Lost') }];
  return [
    streams.length > 0 && section('streams', card(t('Sampled values'), table(streamColumns, streamRows, { class: 'dense' }), rest(streams))),
    goose.length > 0 && section('goose', card('GOOSE', table(['gocbRef', t('State'), 'APPID', { number: 'stNum' }, { number: t('Lost') }], gooseRows, { class: 'dense' }), rest(goose))),
    paths.length > 0 && section('network', card(t('Network'), table([t('Port'), t('State'), 'LAN', { number: t('Frames') }, { number: t('Lost') }], pathRows, { class: 'dense' }))),
  ];
}

export async function overviewPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const [live, latest] = await Promise.all([Live.read(), latestCard(session, signal)]);
  const top = h('div', { class: 'controls' });
  const bays = h('div', { class: 'controls' });
  const alarms = alarmsCard(session);
  const answers = h('div', { class: 'halves' }, h('div', { class: 'column' }, latest, alarms.element), card(t('Bays'), bays));
  const lists = h('div', { class: 'column' });
  const sources = sourcesCard(session, signal);
  const measurements = measurementsCard(session);
  const details = h('div', { class: 'columns' }, h('div', { class: 'column' }, section('sources', sources.element), lists), measurements.element);
  live.watch(session, signal, () => {
    const bus = { ...live.bus, streams: judgedStreams(live.bus) };
    const outage = session.outage && h('section', { class: 'card outage', role: 'alert' }, t('No connection: these values are from {0}.', session.recently(session.status.time)));
    refresh(top, outage, h('div', { class: 'tiles' }, tiles(session, bus, live.alarms)));
    refresh(bays, !session.outage && live.baysProblem && problem(live.baysProblem), baysTable(session, live.bays, bus, live.alarms), !session.status.capturing && note(t('This service does not capture the process bus.')));
    refresh(lists, busCards(session, bus));
    details.hidden = !session.status.capturing;
    for (const part of [answers, details]) part.classList.toggle('stale', session.outage !== '');
    alarms.draw(live.alarms, failingPeers(session.status, live.alarms));
    sources.draw(bus);
    measurements.draw(bus);
  });
  setTimeout(() => document.getElementById(query.get('show') ?? '')?.scrollIntoView());
  return h('div', { class: 'page' }, top, answers, details);
}
