import { button, iconButton, segments } from '../lib/controls';
import { type MenuItem, openMenu } from '../lib/dialog';
import { h, rebuild } from '../lib/dom';
import { type Phrase, t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import type { Mode } from './api';
import type { Grouping } from './arrange';
import * as command from './commands';
import { derivedMenu } from './derived';
import { exportMenu } from './export';
import { showHelp } from './keyboard';
import type { Layout } from './layout';
import { showRatios } from './ratios';
import { templatesMenu } from './templates';
import type { View } from './view';

const groupings: [Grouping, Phrase][] = [
  ['equipment', 'By equipment (GOST R 58601, annex B)'],
  ['quantity', 'Voltages, then currents'],
  ['phase', 'By phase'],
  ['single', 'A row for each signal'],
  ['file', 'In the order of the file'],
];

export const modeOptions = (): [Mode, string][] => [['instant', t('Instant')], ['rms', t('RMS')], ['fundamental', t('Fundamental')]];

const menuButton = (label: string, items: () => MenuItem[]) =>
  button([label, icon('down')], (event) => openMenu(event.currentTarget, items()), { class: 'quiet', 'aria-haspopup': 'menu' });

function arrangeMenu(view: View): MenuItem[] {
  const { common_scale, dashed, discretes } = view.layout;
  const which = (choice: Layout['discretes'], label: Phrase) => ({ label: t(label), checked: discretes === choice, run: () => command.showDiscretes(view, choice) });
  return [
    ...groupings.map(([by, label]) => ({ label: t(label), run: () => command.regroup(view, by) })),
    'rule',
    { label: t('Only the signals that moved'), run: () => command.showMoved(view) },
    which('changed', 'Only the discretes that changed'),
    which('all', 'All discretes'),
    'rule',
    { label: t('One scale for each unit'), checked: common_scale, run: () => view.change({ common_scale: !common_scale }) },
    { label: t('Dashed lines for overlaid signals'), checked: dashed, run: () => view.change({ dashed: !dashed }) },
  ];
}

export function toolbar(view: View, signal: AbortSignal): HTMLElement {
  const element = h('div', { class: 'toolbar', role: 'toolbar' });
  view.watch(['mode', 'secondary', 'panel', 'fault'], signal, () => {
    const { mode, secondary, panel } = view.layout;
    rebuild(
      element,
      segments(t('Values'), modeOptions(), mode, (chosen) => view.change({ mode: chosen })),
      segments(t('Side of the transformers'), [[false, t('Primary')], [true, t('Secondary')]], secondary, (chosen) => view.change({ secondary: chosen })),
      button(t('Ratios…'), () => showRatios(view), { class: 'quiet' }),
      h('hr'),
      menuButton(t('Arrange'), () => arrangeMenu(view)),
      menuButton(t('Derive'), () => derivedMenu(view)),
      menuButton(t('Templates'), () => templatesMenu(view)),
      menuButton(t('Export'), () => exportMenu(view)),
      h('hr'),
      iconButton('zoomIn', t('Zoom in'), () => command.zoom(view, 2)),
      iconButton('zoomOut', t('Zoom out'), () => command.zoom(view, 0.5)),
      iconButton('bolt', t('Zoom to the fault'), () => command.showFault(view), { disabled: !view.fault }),
      iconButton('between', t('Zoom between the cursors'), () => command.showBetweenCursors(view)),
      iconButton('whole', t('The whole record'), () => command.showWhole(view)),
      h('hr'),
      iconButton('taller', t('Larger amplitude'), () => command.amplify(view, 2)),
      iconButton('shorter', t('Smaller amplitude'), () => command.amplify(view, 0.5)),
      iconButton('flag', t('Mark cursor 1'), () => command.addMark(view, 'time')),
      h('span', { class: 'spacer' }),
      iconButton('help', t('Mouse and keyboard'), showHelp),
      iconButton('expand', t('Full screen'), () => attempt(command.toggleFullScreen)),
      iconButton('panel', t('Side panel'), () => view.change({ panel: panel ? null : 'phasors' }), { 'aria-pressed': panel !== null }),
    );
  });
  return element;
}
