// Harmonics of one signal.
import { type Option, facts, field, problem, select, table } from '../../lib/controls';
import { type Child, fill, h, svg } from '../../lib/dom';
import { absent, degrees, fixed, plain, quantity, ticks } from '../../lib/format';
import { t } from '../../lib/i18n';
import { coalesced } from '../../lib/tasks';
import { type Spectrum, api } from '../api';
import { isDiscrete, signalsOf } from '../arrange';
import { signalOptions } from '../derived';
import type { Span } from '../layout';
import type { Signal, View } from '../view';

const area = { left: 34, right: 296, top: 10, bottom: 128 };
const percent = (value: number | null) => (value === null ? absent : `${fixed(value, 1)} %`);

function bars({ bins }: Spectrum, unit: string): SVGElement {
  const highest = Math.max(...bins.map(({ percent: share }) => share ?? 0), 1);
  const last = Math.max(bins.at(-1)?.order ?? 1, 1);
  const step = (area.right - area.left) / Math.max(bins.length, 2);
  const x = (order: number) => area.left + step / 2 + (order / last) * (area.right - area.left - step);
  const y = (share: number) => area.bottom - (share / highest) * (area.bottom - area.top);
  const width = Math.max(1, step * 0.7);
  return svg(
    'svg',
    { class: 'diagram', viewBox: '0 0 300 146', role: 'img', 'aria-label': t('Spectrum') },
    ticks(0, highest, 5).map((share) => [
      svg('path', { d: `M${area.left} ${y(share)}H${area.right}`, class: share === 0 ? 'axis' : 'grid' }),
      svg('text', { x: area.left - 3, y: y(share) + 3, class: 'caption end' }, `${plain(share)}%`),
    ]),
    ticks(0, last, 10).map((order) => svg('text', { x: x(order), y: area.bottom + 13, class: 'caption middle' }, plain(order))),
    bins.map(({ order, hz, rms, percent: share }) =>
      svg('rect', { x: x(order) - width / 2, y: y(share ?? 0), width, height: area.bottom - y(share ?? 0), class: 'bar' }, svg('title', {}, `${quantity(hz, 'Hz')}: ${quantity(rms, unit)}`)),
    ),
  );
}

function result(view: View, { unit }: Signal, spectrum: Spectrum): Child {
  const rows = spectrum.bins.map((bin) => [bin.order === 0 ? t('DC') : plain(bin.order), fixed(bin.hz, 0), quantity(bin.rms, unit), percent(bin.percent), bin.order > 0 && degrees(bin.degrees)]);
  return [
    bars(spectrum, unit),
    facts([
      [t('Window'), `${view.timeText(spectrum.from)} … ${view.timeText(spectrum.to)}`],
      [t('THD'), percent(spectrum.thd_percent)],
    ]),
    table([t('Order'), { number: t('Hz') }, { number: t('RMS') }, { number: '%' }, { number: t('Angle') }], rows, { class: 'dense' }),
  ];
}

export function spectrumPanel(view: View, signal: AbortSignal): Child {
  const shown = signalsOf(view.layout.rows).filter((id) => !isDiscrete(id));
  let chosen = shown.find((id) => view.selection.has(id)) ?? shown.find((id) => view.signal(id).unit === 'A') ?? 'A1';
  let cycles = 1;
  const output = h('div', { class: 'controls' });
  const update = coalesced(
    async () => {
      const { cursors } = view.layout;
      const measured = view.signal(chosen);
      const [from, to]: Span = cycles > 0 ? [cursors[0] - cycles / view.info.frequency, cursors[0]] : [Math.min(...cursors), Math.max(...cursors)];
      fill(output, result(view, measured, await api.spectrum({ ...view.scope, signal: measured.expression, from, to })));
    },
    (message) => fill(output, problem(message)),
  );
  const windows: Option<number>[] = [...[1, 2, 5, 10].map((count): Option<number> => [count, t('{0} × period, up to cursor 1', count)]), [0, t('Between the cursors')]];
  const useSignal = (id: string) => {
    chosen = id;
    update();
  };
  const useWindow = (count: number) => {
    cycles = count;
    update();
  };
  view.watch(['cursors', 'secondary', 'styles'], signal, update);
  return [field(t('Signal'), select(signalOptions(view), chosen, useSignal)), field(t('Window'), select(windows, cycles, useWindow)), output];
}
