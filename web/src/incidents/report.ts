// An incident's report on one A4 sheet. The browser prints it, or saves it as PDF.
import { note } from '../lib/controls';
import { type Child, h, styled } from '../lib/dom';
import { t } from '../lib/i18n';
import { showPreview } from '../lib/preview';
import type { Session } from '../service/session';
import type { Detail } from './api';
import { conclusionOf } from './conclusion';
import { placeOf } from './line';
import { recorderOf, recordsOf } from './records';
import { acknowledgedText, notedText } from './review';
import { stagesTable, stepsOf, stepsTable, timeChart } from './sequence';
import { told } from './words';

/** In CSS pixels, within the margins, and a little short of them. */
const sheet = { width: 716, height: 1030 };
const mostSteps = 48;

function content(session: Session, incident: Detail): Child {
  const { station, title, time, id, review } = incident;
  const sequence = stepsOf(incident);
  const part = (name: string, ...children: Child[]) => h('section', {}, h('h2', {}, name), children);
  const steps = sequence.slice(0, mostSteps);
  const half = Math.ceil(steps.length / 2);
  const records = recordsOf(incident).map(({ id: name, account, record }) => h('li', {}, `${recorderOf(account)}: ${record?.name ?? name}`));
  return [
    h('header', {}, note(`${t('Incident report')} · ${station}`), h('h1', {}, told(title)), h('p', {}, `${session.time(time, 3)} ${session.zoneAt(time)}`)),
    h('div', { class: 'pair' }, part(t('Conclusion'), conclusionOf(incident)), part(t('Place'), placeOf(incident))),
    part(t('Sequence of events'), timeChart(incident, 9), stagesTable(incident)),
    steps.length > 0 && h('div', { class: 'pair' }, stepsTable(incident, steps.slice(0, half)), stepsTable(incident, steps.slice(half))),
    sequence.length > steps.length && note(t('The first {0} of {1} events.', steps.length, sequence.length)),
    part(t('Records'), h('ul', { class: 'conclusion' }, records)),
    review?.note && part(t('Note'), h('p', { class: 'written' }, review.note), note(notedText(session, incident))),
    h('footer', {}, h('span', {}, acknowledgedText(session, incident)), h('span', { class: 'signature' }, t('Signature'))),
    note(`${id} · svrec ${session.status.version} · ${session.time(session.status.time)}`),
  ];
}

export function previewReport(session: Session, incident: Detail): void {
  const report = h('article', { class: 'incident-report' }, content(session, incident));
  showPreview(h('div', { class: 'paper upright' }, report));
  // A long incident is set in smaller type.
  for (let zoom = 1; zoom > 0.3; zoom -= 0.04) {
    styled(report, { zoom: String(zoom), width: `${sheet.width / zoom}px` });
    if (report.scrollHeight * zoom <= sheet.height) break;
  }
}
