// What an incident comes to: the findings first, then the rest of the conclusion.
import type { Message } from '../generated/api';
import { type Child, h } from '../lib/dom';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import type { Detail } from './api';
import { told } from './words';

const isFinding = ({ code }: Message) => code.startsWith('finding_') || code === 'incident_finding_at';

export function conclusionOf({ conclusion, findings, outcome, trip_s: trip, breaker_s: breaker, trip_limit_s: limit }: Detail): Child {
  // The first line is the title.
  const lines = conclusion.slice(1);
  const verdicts = lines.filter(isFinding).map((line) => h('li', { class: 'bad' }, icon('warning'), told(line)));
  const unjudged = trip !== null && !limit && t('The trip’s time was not judged: no limit applies to it.');
  const leftOut = { locked_out: t('The reclosure failed, and the breaker opened again.'), tripped: t('No reclosure is recorded.') }[outcome];
  const judged = h('li', { class: 'good' }, icon('check'), t('Nothing was found wrong with protection or breaker.'));
  const unknown = h('li', { class: 'idle' }, icon('minus'), t('No findings, but the records show too little to vouch for protection and breaker.'));
  const partly = h('li', { class: 'good' }, icon('check'), t('Nothing was found wrong with the breaker.'));
  const sound = findings.length === 0 && (trip === null || breaker === null ? unknown : unjudged ? partly : judged);
  return [
    h('ul', { class: 'findings' }, leftOut && h('li', { class: 'bad' }, icon('close'), leftOut), verdicts, sound),
    h('ul', { class: 'conclusion' }, [...lines.filter((line) => !isFinding(line)).map(told), unjudged].map((line) => line && h('li', {}, line))),
  ];
}
