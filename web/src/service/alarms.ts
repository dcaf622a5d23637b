// What is broken now: each alarm with its bay, its cause and what to do.
import type { ApiAlarm } from '../generated/api';
import { badge, button, card, note } from '../lib/controls';
import { h, refresh } from '../lib/dom';
import { t } from '../lib/i18n';
import { worded } from '../text/messages';
import { checkName } from '../text/names';
import { links } from './links';
import type { FailingPeer } from './peers';
import type { Session } from './session';

const firstRows = 6;

/** The page on which an alarm can be looked into, by its kind or else its check. */
function pageOf(session: Session, { kind, check, source }: ApiAlarm): string {
  const pages: Record<string, string | false> = {
    alarm_goose_silent: links.overview('goose'),
    alarm_dataset_changed: links.overview('goose'),
    alarm_goose_confrev: links.overview('goose'),
    discretes: links.overview('goose'),
    links: links.overview('network'),
    clock: links.journal({ kind: 'clock_changed' }),
    space: links.records({ locked: 'true' }),
    configuration: session.may('engineer') && '#/settings',
    history: '#/history',
    push: '#/sending',
    pdc: '#/concentrator',
  };
  if (source) return links.overview('sources');
  return pages[kind] || pages[check.split('/')[0] ?? ''] || links.journal({ severity: 'warning' });
}

function alarmRow(session: Session, alarm: ApiAlarm): HTMLElement {
  const { critical, check, equipment, source, since } = alarm;
  const tone = critical ? 'bad' : 'warn';
  const station = session.status.station.name;
  const bays = equipment.map((name, place) => [place > 0 && ', ', h('a', { href: links.bay({ station, equipment: name }) }, name)]);
  const page = pageOf(session, alarm);
  const owner = bays.length > 0 ? bays : h('a', { href: page }, source ?? checkName(check));
  const began = h('a', { href: links.journal({ source, severity: 'warning' }), class: 'when' }, t('since {0}', session.recently(since)));
  return h(
    'li',
    { class: `alarm ${tone}` },
    h('header', {}, h('a', { href: page, title: critical ? t('Critical: a fault may go unrecorded') : t('Faults are still recorded') }, badge(tone, worded(alarm.title))), h('b', {}, owner), began),
    h('p', {}, h('a', { href: page }, worded(alarm.message, alarm.detail)), ' — ', h('span', {}, worded(alarm.cause))),
    h('p', { class: 'action' }, h('b', {}, `${t('What to do')}: `), worded(alarm.action)),
  );
}

const peerRow = ({ name, problem, href }: FailingPeer) => h('li', { class: 'peer' }, h('a', { href }, badge('warn', name), ' ', problem));

export function alarmsCard(session: Session): { element: HTMLElement; draw: (alarms: ApiAlarm[], peers?: FailingPeer[]) => void } {
  const summary = h('span', { class: 'counts' });
  const body = h('div', { class: 'controls', role: 'status' });
  let all = false;
  let redraw: () => void;
  const toggle = () => {
    all = !all;
    redraw();
  };
  const draw = (alarms: ApiAlarm[], peers: FailingPeer[] = []) => {
    redraw = () => draw(alarms, peers);
    const critical = alarms.filter((alarm) => alarm.critical).length;
    const others = alarms.length - critical + peers.length;
    const rows = [...alarms.map((alarm) => () => alarmRow(session, alarm)), ...peers.map((peer) => () => peerRow(peer))];
    const list = h('ol', { class: 'rows' }, (all ? rows : rows.slice(0, firstRows)).map((row) => row()));
    const more = rows.length > firstRows && button(all ? t('Show the worst only') : t('Show all {0}', rows.length), toggle, { class: 'link' });
    refresh(summary, critical > 0 && badge('bad', t('Critical: {0}', critical)), others > 0 && badge('warn', t('Warnings: {0}', others)), rows.length === 0 && badge('good', t('none')));
    refresh(body, rows.length > 0 ? [list, more] : note(t('Every check of self-diagnosis passes.')));
  };
  const element = card([t('Alarms'), summary, h('span', { class: 'spacer' }), h('a', { href: links.journal({ severity: 'warning' }) }, t('Journal'))], body);
  element.id = 'alarms';
  element.classList.add('alarms');
  return { element, draw };
}
