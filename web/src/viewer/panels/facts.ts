// What is known of the event and the recorder (GOST R 58601, 9.13.6 and 9.13.7).
import { button, facts, note, table } from '../../lib/controls';
import { type Child, h } from '../../lib/dom';
import { count, duration, plain, quantity, significant } from '../../lib/format';
import { t } from '../../lib/i18n';
import { causeName, timeQualityName } from '../../text/names';
import { translated } from '../../text/phrases';
import type { RecordInfo, Recorder } from '../api';
import { bandText } from '../bands';
import { goTo } from '../commands';
import { triggerText } from '../summary';
import type { View } from '../view';

const mostLines = 200;

function recorderFacts(recorder: Recorder): Child {
  return facts([
    [t('Power system'), recorder.territory],
    [t('Company'), recorder.company],
    [t('Station'), recorder.station],
    [t('Recorder'), recorder.name],
    [t('Vendor'), recorder.vendor],
    [t('Model'), recorder.model],
    [t('Serial number'), recorder.serial],
    [t('Hardware version'), recorder.hardware],
    [t('Software version'), recorder.software],
  ]);
}

function ratesText({ rates }: RecordInfo): string {
  const text = (rate: number) => (Number.isInteger(rate) ? plain(rate) : significant(rate));
  if (rates.length === 0) return t('by time stamps');
  return rates.length > 4 ? `${text(Math.min(...rates))} … ${text(Math.max(...rates))}` : rates.map(text).join('; ');
}

export function factsPanel(view: View): Child {
  const { info } = view;
  const at = (time: number) => button(view.timeText(time), () => goTo(view, time), { class: 'link' });
  const section = (title: string, rows: Child[][]) => rows.length > 0 && [h('h3', {}, title), table([], rows.slice(0, mostLines), { class: 'dense' })];
  return [
    info.warnings.length > 0 && [h('h3', {}, t('Remarks on the file')), info.warnings.map(translated).map(note)],
    h('h3', {}, t('Event')),
    facts([
      [t('Trigger'), triggerText(info, 6)],
      [t('Time quality'), info.time_quality !== null && timeQualityName(info.time_quality)],
      [t('Length of the record'), duration(info.end - info.start)],
      [t('Pre-fault part'), duration(info.pre_fault)],
      [t('Fault part'), info.post_fault !== null && duration(info.end - info.start - info.pre_fault - info.post_fault)],
      [t('Post-fault part'), info.post_fault !== null && duration(info.post_fault)],
    ]),
    section(t('Started by'), info.causes.map((cause) => [at(cause.at), causeName(cause), cause.equipment])),
    section(t('Publishers and quality'), info.sources.flatMap(({ name, bands }) => bands.map((band) => [at(band.from), `${name}: ${bandText(band)}`, duration(band.to - band.from)]))),
    h('h3', {}, t('Recorder')),
    info.recorders.map(recorderFacts),
    h('h3', {}, t('Record')),
    facts([
      [t('Files'), info.parts.map(({ name }) => h('div', {}, name))],
      [t('Format'), info.format],
      [t('Analog signals'), count(info.analogs.length)],
      [t('Discrete signals'), count(info.statuses.length)],
      [t('Samples'), count(info.samples)],
      [t('Samples per second'), ratesText(info)],
      [t('Nominal frequency'), quantity(info.frequency, 'Hz')],
    ]),
  ];
}
