// One incident. It is read again while it is open, since a reclosure or the far end's record may still come.
import { button, card } from '../lib/controls';
import { type Child, fill, h } from '../lib/dom';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { poll } from '../lib/tasks';
import { links } from '../service/links';
import type { Session } from '../service/session';
import type { Bay, Detail } from './api';
import { breakerCard } from './breaker';
import { conclusionOf } from './conclusion';
import { placeOf } from './line';
import { recordsTable, viewAddress } from './records';
import { previewReport } from './report';
import { acknowledgement, noteCard } from './review';
import { actorsOf, stagesTable, stepsOf, stepsTable, timeChart } from './sequence';
import { outcomeBadge, sameBay, told } from './words';

/** How much of the history is shown before and after, in milliseconds. */
const surroundings = 2000;

function heading(session: Session, incident: Detail, show: (changed: Detail) => void): Child {
  const { title, time, station, equipment, outcome, findings, stored, accounts: [first] = [] } = incident;
  const record = stored.find(({ id }) => id === first?.stages[0]?.record) ?? stored[0];
  const inHistory = 'history' in session.status.parts && first && !first.origin && links.history(equipment, Date.parse(time) - surroundings, Date.parse(first.until) + surroundings);
  const where = h('a', { href: links.bay(incident) }, [station, equipment].filter(Boolean).join(', '));
  return [
    h('div', { class: 'title' }, h('h1', {}, told(title)), h('p', {}, outcomeBadge(outcome, findings.length > 0), ` ${session.time(time, 3)} ${session.zoneAt(time)} · `, where)),
    record && h('a', { href: viewAddress(record.id, first), class: 'button' }, icon('bolt'), t('Waveforms')),
    inHistory && h('a', { href: inHistory, class: 'button' }, t('History')),
    button([icon('print'), t('Report')], () => previewReport(session, incident)),
    acknowledgement(session, incident, show),
  ];
}

/** The bays whose breakers operated. Several devices at one end share its breaker. */
function breakersOf(incident: Detail): Bay[] {
  const operated = actorsOf(incident).map(({ account }) => account).filter(({ outcome }) => outcome !== 'cleared');
  return operated.filter((account) => account === operated.find((other) => (account.part === 'witness' ? sameBay(other, account) : other.part === account.part)));
}

export async function incidentPage(session: Session, id: string, signal: AbortSignal): Promise<HTMLElement> {
  const read = () => get<Detail>(`incidents/${encodeURIComponent(id)}`);
  const head = h('header', { class: 'heading' });
  const story = h('div', { class: 'column' });
  const events = h('div', { class: 'column' });
  const records = h('div', { class: 'column' });
  const breakers = h('div', { class: 'column' });
  let shown = '';
  let breakersShown = new AbortController();
  signal.addEventListener('abort', () => breakersShown.abort());
  const drawStory = (incident: Detail) => {
    const clock = (time: string) => session.time(time, 3).split(' ')[1] ?? '';
    const halves = h('div', { class: 'halves even' }, card(t('Conclusion'), conclusionOf(incident)), card(t('Place'), placeOf(incident)));
    fill(story, halves, card(t('Sequence of events'), timeChart(incident, 6), stagesTable(incident)));
    fill(events, card(t('Events'), stepsTable(incident, stepsOf(incident), clock)));
    fill(records, card(t('Records'), recordsTable(session, incident)));
    breakersShown.abort();
    breakersShown = new AbortController();
    fill(breakers, breakersOf(incident).map((bay) => breakerCard(session, bay, breakersShown.signal, incident.id)));
  };
  let storyShown = '';
  const show = (incident: Detail) => {
    const [whole, facts] = [JSON.stringify(incident), JSON.stringify({ ...incident, review: undefined })];
    if (signal.aborted) return;
    if (whole !== shown) fill(head, heading(session, incident, show));
    if (facts !== storyShown) drawStory(incident);
    [shown, storyShown] = [whole, facts];
    note.draw(incident);
  };
  // An answer that was on its way during a change would undo it on the screen.
  const reread = async () => {
    const before = shown;
    const incident = await read();
    if (shown === before) show(incident);
  };
  const first = await read();
  const note = noteCard(session, first, show);
  show(first);
  // The bar at the top tells of a lost connection.
  poll(3000, signal, reread, () => undefined);
  return h('div', { class: 'page' }, head, story, h('div', { class: 'halves' }, events, h('div', { class: 'column' }, note.element, records, breakers)));
}
