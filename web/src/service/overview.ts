// The bus at a glance.
import { type Tone, badge, card, note, table } from '../lib/controls';
import { type Child, h, refresh } from '../lib/dom';
import { absent, count, duration, quantity } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { poll } from '../lib/tasks';
import { worded } from '../text/messages';
import { problemName } from '../text/failures';
import { checkName, timeQualityName } from '../text/names';
import type { Bus, Goose, Stream } from './api';
import { acceptButton } from './datasets';
import { measurementsCard } from './measurements';
import type { Session } from './session';
import { sourcesCard } from './sources';

const mostRows = 100;

function tile(title: string, tone: Tone, state: string, detail: Child): HTMLElement {
  return h('section', { class: `card tile ${tone}` }, h('h2', {}, title), badge(tone, state), h('p', { class: 'note', title: typeof detail === 'string' && detail }, detail));
}

function countTile(title: string, senders: (Stream | Goose)[]): HTMLElement {
  const expected = senders.filter((sender) => sender.expected);
  const present = expected.filter((sender) => sender.present).length;
  const troubled = expected.filter((sender) => sender.present && sender.problems?.length).length;
  if (expected.length === 0) return tile(title, 'idle', t('not configured'), t('Heard: {0}', senders.length));
  const detail = present < expected.length ? t('Silent: {0}', expected.length - present) : troubled > 0 ? t('With problems: {0}', troubled) : t('All are heard');
  return tile(title, present < expected.length ? 'bad' : troubled > 0 ? 'warn' : 'good', t('{0} of {1}', present, expected.length), detail);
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
  return tile(t('Network'), down || silent ? 'bad' : 'good', state, t('Frames dropped: {0}', count(status.ports.reduce((sum, port) => sum + port.dropped, 0))));
}

function tiles(session: Session, bus: Bus): Child {
  const { alarm, alarms, capturing, started, storage } = session.status;
  const { tmq_code: quality, message, reason } = bus.clock;
  const diskAlarm = alarms.some(({ check }) => ['space', 'disk', 'recording'].includes(check));
  const used = storage.max_size > 0 ? t('{0} of {1}', quantity(storage.bytes, 'B'), quantity(storage.max_size, 'B')) : quantity(storage.bytes, 'B');
  return [
    tile(t('Recorder'), alarm ? 'bad' : 'good', alarm ? t('Alarm') : t('Healthy'), t('Running since {0}', session.recently(started))),
    capturing && [
      countTile(t('Sampled values'), bus.streams),
      countTile('GOOSE', bus.goose),
      networkTile(session, bus),
      // Code 7 is the millisecond that GOST R 58601 allows.
      tile(t('Clock'), quality <= 7 ? 'good' : 'warn', timeQualityName(quality), worded(message, reason)),
    ],
    tile(t('Disk'), diskAlarm ? 'bad' : 'good', t('{0} free', quantity(storage.free_bytes, 'B')), `${t('Records: {0}', count(storage.records))}, ${used}`),
  ];
}

function alarmsCard(session: Session): Child {
  const rows = session.status.alarms.map(({ check, message, detail, since }) => [badge('bad', checkName(check)), worded(message, detail), h('span', { class: 'nowrap' }, session.recently(since))]);
  return rows.length > 0 && h('section', { class: 'card alarms', role: 'alert' }, table([], rows, { class: 'dense' }));
}

function senderState({ present, expected, problems, simulated }: Stream | Goose): Child {
  if (!present) return badge(expected ? 'bad' : 'idle', t('silent'));
  if (problems?.length) return problems.map((kind) => [badge(expected ? 'warn' : 'idle', problemName(kind)), ' ']);
  return [badge('good', t('healthy')), simulated && [' ', h('small', {}, t('simulated'))]];
}

/** Those in trouble come first, so that a long list cannot hide them. */
function troubledFirst<Sender extends Stream | Goose>(senders: Sender[]): Sender[] {
  const rank = ({ present, expected, problems }: Sender) => (!expected ? 3 : !present ? 0 : problems?.length ? 1 : 2);
  return senders.toSorted((a, b) => rank(a) - rank(b)).slice(0, mostRows);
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
    streams.length > 0 && card(t('Sampled values'), table(streamColumns, streamRows, { class: 'dense' }), rest(streams)),
    goose.length > 0 && card('GOOSE', table(['gocbRef', t('State'), 'APPID', { number: 'stNum' }, { number: t('Lost') }], gooseRows, { class: 'dense' }), rest(goose)),
    paths.length > 0 && card(t('Network'), table([t('Port'), t('State'), 'LAN', { number: t('Frames') }, { number: t('Lost') }], pathRows, { class: 'dense' })),
  ];
}

export async function overviewPage(session: Session, _query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  let bus = await get<Bus>('streams');
  const top = h('div', { class: 'controls' });
  const lists = h('div', { class: 'column' });
  const sources = sourcesCard(session, signal);
  const measurements = measurementsCard(session);
  const live = h('div', { class: 'columns' }, h('div', { class: 'column' }, sources.element, lists), measurements.element);
  const draw = () => {
    const outage = session.outage && h('section', { class: 'card alarms', role: 'alert' }, t('No connection: these values are from {0}.', session.recently(session.status.time)));
    refresh(top, outage, h('div', { class: 'tiles' }, tiles(session, bus)), alarmsCard(session), !session.status.capturing && note(t('This service does not capture the process bus.')));
    refresh(lists, busCards(session, bus));
    live.hidden = !session.status.capturing;
    live.classList.toggle('stale', session.outage !== '');
    sources.draw(bus);
    measurements.draw(bus);
  };
  const ask = async () => {
    bus = await get<Bus>('streams', AbortSignal.timeout(5000));
    draw();
  };
  session.watch(draw, signal);
  poll(500, signal, ask, (message) => {
    if (!signal.aborted) session.update(session.status, message);
  });
  return h('div', { class: 'page' }, top, live);
}
