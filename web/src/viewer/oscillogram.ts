// The ruler, the rows and the map, kept in step with the view.
import { note } from '../lib/controls';
import { h, onResize } from '../lib/dom';
import { t } from '../lib/i18n';
import { coalesced } from '../lib/tasks';
import { onSamples } from './commands';
import type { Span } from './layout';
import { driveLegends, driveMap, driveRuler, driveTraces } from './pointer';
import { Ruler, bandKey, drawMap } from './ruler';
import { Stack } from './stack';
import type { View } from './view';

/** Rows this near to the visible ones are kept ready. */
const readyPixels = 150;

/** Bubbles from the oscillogram whenever new waveforms have been drawn. */
export const pictureDrawn = 'svrec:picture-drawn';

export function oscillogram(view: View, signal: AbortSignal): HTMLElement {
  const stack = new Stack(view);
  const ruler = new Ruler(view);
  const empty = note(t('No signals are shown. Choose some under Signals.'));
  const scroller = h('div', { class: 'scroller', tabindex: -1 }, stack.element, empty);
  const map = h('div', { class: 'map', title: t('The whole record') });

  let frame = 0;
  const draw = () => {
    frame ||= requestAnimationFrame(() => {
      frame = 0;
      stack.draw();
    });
  };
  const fetchPictures = coalesced(async () => {
    const arranged = scroller.clientWidth > 0;
    await stack.fetchPictures();
    draw();
    // Before the first arrangement there are no rows to draw.
    if (arranged) requestAnimationFrame(() => scroller.dispatchEvent(new Event(pictureDrawn, { bubbles: true })));
  });
  const fetchValues = coalesced(async () => {
    await stack.fetchValues();
    if (view.layout.marks.length > 0) draw();
  });
  // Values are those of the nearest samples, so that is where the cursors go.
  let snapped: Span | undefined;
  const snapCursors = coalesced(async () => {
    const { cursors } = view.layout;
    const nearest = cursors === snapped ? cursors : await onSamples(view.info, cursors);
    if (view.layout.cursors === cursors && nearest.join() !== cursors.join()) {
      snapped = nearest;
      view.change({ cursors: nearest });
    }
  });
  const expose = () => {
    stack.expose(scroller.scrollTop - readyPixels, scroller.scrollTop + scroller.clientHeight + readyPixels);
    draw();
    fetchPictures();
    fetchValues();
  };
  const drawAxes = () => {
    ruler.draw(stack.timeWidth);
    drawMap(map, view);
    stack.placeCursors();
  };
  const arrange = () => {
    if (scroller.clientWidth === 0) return;
    const focused = stack.rowAt(document.activeElement)?.row.signals[0];
    empty.hidden = view.layout.rows.length > 0;
    stack.arrange(scroller.clientWidth, scroller.clientHeight);
    expose();
    drawAxes();
    if (focused) stack.element.querySelector(`[data-signal=${focused}]`)?.closest<HTMLElement>('.legend')?.focus();
  };

  onResize(scroller, signal, arrange);
  scroller.addEventListener('scroll', expose);
  signal.addEventListener('abort', () => stack.clear());
  view.watch(['rows', 'styles', 'mode', 'secondary', 'derived', 'dashed'], signal, arrange);
  view.watch(['window', 'common_scale', 'marks'], signal, draw);
  view.watch(['window'], signal, fetchPictures);
  view.watch(['cursors', 'marks', 'reference', 'group'], signal, fetchValues);
  view.watch(['window', 'cursors', 'fault'], signal, drawAxes);
  view.watch(['cursors'], signal, snapCursors);
  view.watch(['selection'], signal, () => stack.showSelection(true));
  driveTraces(view, stack, ruler.scale);
  driveRuler(view, ruler.scale);
  driveMap(view, map);
  driveLegends(view, stack);
  return h('div', { class: 'oscillogram' }, ruler.element, scroller, h('div', { class: 'foot' }, bandKey(view), map));
}
