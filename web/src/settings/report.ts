// The commissioning report: the draft judged against what the bus brings in a few seconds.
import type { CommissionReport, Message } from '../generated/api';
import { type Tone, badge, button, note, problem, table } from '../lib/controls';
import { type Child, fill, h } from '../lib/dom';
import { readingsIn } from '../lib/format';
import { get, messageOf, post } from '../lib/http';
import { type Phrase, named, t } from '../lib/i18n';
import { worded } from '../text/messages';
import { translated } from '../text/phrases';
import type { Draft } from './draft';
import { sectionNames } from './imports';

const seconds = 6;

const states: Record<string, [Tone, Phrase]> = {
  ok: ['good', 'in order'],
  error: ['bad', 'error'],
  warning: ['warn', 'warning'],
  unchecked: ['idle', 'not checked'],
};

function stateBadge(state: string): HTMLElement {
  const [tone, label] = states[state] ?? ['idle'];
  return badge(tone, label ? t(label) : state);
}

/** The arguments that are readings, and not names, as the page writes them. */
function withReadings({ code, args }: Message): Message {
  const isReading = (arg: string) => /^[\d.]+ k?[AV]$|\d k?[AV] ∠-?\d+°$/.test(arg);
  return { code, args: args?.map((arg) => (typeof arg !== 'string' ? withReadings(arg) : isReading(arg) ? readingsIn(arg) : arg)) };
}

/** Opens the form of an item, by its list and its name. */
type Open = (section: string, name: string) => void;

function reportContent({ verdict, findings, subjects }: CommissionReport, open: Open): Child {
  const link = (section: string, name: string) => button(name, () => open(section, name), { class: 'link' });
  const counts = ['error', 'warning', 'unchecked'].map((severity) => String(findings.filter((finding) => finding.severity === severity).length));
  const findingRows = findings.map(({ severity, section, name, key, message, detail }) => [stateBadge(severity), link(section, name), key, worded(withReadings(message), detail)]);
  const subjectRows = subjects.map(({ status, section, name, reading }) => [stateBadge(status), named(sectionNames, section), link(section, name), readingsIn(reading ?? '')]);
  return [
    h('h3', {}, badge(verdict === 'pass' ? 'good' : 'bad', worded({ code: `check_${verdict}`, args: counts }))),
    findings.length > 0 && table(['', t('Name'), t('Key'), t('Finding')], findingRows, { class: 'dense' }),
    table(['', t('Section'), t('Name'), t('Measured')], subjectRows, { class: 'dense' }),
  ];
}

export function reportView(draft: Draft, open: Open): { element: HTMLElement; mark: () => void } {
  const result = h('div', { class: 'controls' });
  const stale = h('span', { hidden: true }, badge('warn', t('The settings have changed since')));
  let judged: string | undefined;
  const mark = () => {
    stale.hidden = judged === undefined || judged === draft.text;
  };
  const run = async () => {
    start.disabled = true;
    fill(result, note(t('Listening to the bus for {0} s…', seconds)));
    await draft.settled();
    judged = draft.text;
    mark();
    const route = `config/report?seconds=${seconds}`;
    try {
      fill(result, reportContent(await (draft.changed ? post<CommissionReport>(route, { text: judged }) : get<CommissionReport>(route)), open));
    } catch (error) {
      fill(result, problem(translated(messageOf(error))));
    }
    start.disabled = false;
  };
  const start = button(t('Check against the bus'), () => void run());
  const hint = t('Compares the settings on this page, applied or not, with the bus: publishers, phase order, polarity, time and start conditions.');
  return { element: h('div', { class: 'sheet commissioning' }, note(hint), h('div', {}, start, ' ', stale), result), mark };
}
