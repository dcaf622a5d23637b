// The lines below the viewer's header.
import { button } from '../lib/controls';
import { type Child, h } from '../lib/dom';
import { kilometres, plain, wallClock } from '../lib/format';
import { t } from '../lib/i18n';
import { attempt } from '../lib/tasks';
import { reloadPage } from '../lib/reload';
import { addressOf } from './address';
import type { RecordInfo } from './api';
import { equipmentOf } from './notes';
import { showRatios } from './ratios';
import type { View } from './view';

/** Offers the other faults of this record and of its neighbours. */
export function faultSwitch({ nearby }: RecordInfo): Child {
  const links = nearby.map(({ reference, time, equipment, type, distance_km, repeated, shown }) => {
    const what = [type || t('trip with no fault'), distance_km !== null && kilometres(distance_km), repeated && t('repeated')].filter(Boolean).join(', ');
    return h('a', { href: addressOf(reference), 'aria-current': shown ? 'true' : undefined }, h('small', {}, wallClock(time).split(' ')[1]), h('b', {}, equipment), what);
  });
  return nearby.some(({ shown }) => !shown) && h('div', { class: 'fault-switch', role: 'group', 'aria-label': t('Faults close in time') }, h('small', {}, t('Faults close in time')), links);
}

/** Tells what was done to the record unasked, and what is wrong with its layout. */
export function notices(view: View, lineRemembered: boolean, problems: string[]): Child {
  const { info, layout, notes } = view;
  const notice = (tone: string, ...content: Child[]) => {
    const element: HTMLElement = h('div', { class: `notice ${tone}` }, h('span', {}, content), button(t('Close'), () => element.remove(), { class: 'link' }));
    return element;
  };
  const link = (label: string, run: () => void) => [' ', button(label, run, { class: 'link' })];
  const alone = h('a', { href: addressOf({ ...info.asked, alone: true }) }, t('Open this one alone'));
  const ratios = [info.asked.ratios?.vt, info.asked.ratios?.ct].flatMap((pair) => (pair ? [pair.map(plain).join('/')] : []));
  const forgetLine = () => attempt(() => notes.keep('line', equipmentOf(info, layout.group)).then(reloadPage));
  const unasked = [
    info.joined && [t('{0} records of this incident are joined.', info.parts.length), ' ', alone],
    ratios.length > 0 && [t('The ratios that were entered are used: {0}.', ratios.join('; ')), link(t('Ratios…'), () => showRatios(view))],
    lineRemembered && [t('The line’s data that were entered earlier are used.'), link(t('Forget'), forgetLine)],
  ].flatMap((told) => (told ? [h('span', { class: 'told' }, told)] : []));
  return [unasked.length > 0 && notice('idle', unasked), problems.map((text) => notice('warn', text))];
}
