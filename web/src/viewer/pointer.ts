// What the mouse does on the oscillogram.
import { h } from '../lib/dom';
import { moved } from './arrange';
import { bandText } from './bands';
import { amplify, pan, zoom } from './commands';
import type { Span } from './layout';
import { stretch } from './ruler';
import type { Stack } from './stack';
import type { View } from './view';

const grabPixels = 5;

/** Follows the pointer until its button is released. */
function track(start: PointerEvent, move: (event: PointerEvent) => void, end?: (dragged: boolean) => void): void {
  const tracking = new AbortController();
  let dragged = false;
  const follow = (event: PointerEvent) => {
    dragged ||= Math.abs(event.clientX - start.clientX) > 3;
    if (dragged) move(event);
  };
  const release = (event: PointerEvent) => {
    tracking.abort();
    if (event.type === 'pointerup') end?.(dragged);
  };
  addEventListener('pointermove', follow, { signal: tracking.signal });
  addEventListener('pointerup', release, { signal: tracking.signal });
  addEventListener('pointercancel', release, { signal: tracking.signal });
}

function timeAt(event: MouseEvent, axis: HTMLElement, [from, to]: Span): number {
  const { left, width } = axis.getBoundingClientRect();
  return from + ((event.clientX - left) / width) * (to - from);
}

function cursorNear(view: View, event: MouseEvent, axis: HTMLElement, pixels: number): 0 | 1 | undefined {
  const { window, cursors } = view.layout;
  const reach = (pixels * (window[1] - window[0])) / axis.clientWidth;
  return ([0, 1] as const).find((which) => Math.abs(cursors[which] - timeAt(event, axis, window)) <= reach);
}

const within = (event: Event, selector: string) => event.target instanceof Element && event.target.closest<HTMLElement>(selector);

/** On the traces a click places a cursor, a drag pans or moves a cursor, and the wheel zooms. */
export function driveTraces(view: View, stack: Stack, axis: HTMLElement): void {
  const { element } = stack;
  const now = (event: MouseEvent) => timeAt(event, axis, view.layout.window);
  element.addEventListener('contextmenu', (event) => {
    if (within(event, '.plot')) event.preventDefault();
  });
  element.addEventListener('pointerdown', (down) => {
    if (!within(down, '.plot')) return;
    const { window } = view.layout;
    const grabbed = down.button === 2 || down.shiftKey ? 1 : cursorNear(view, down, axis, grabPixels);
    const drag = (event: PointerEvent) => {
      const shift = timeAt(down, axis, window) - timeAt(event, axis, window);
      if (grabbed === undefined) view.show([window[0] + shift, window[1] + shift]);
      else view.placeCursor(grabbed, now(event));
    };
    track(down, drag, (dragged) => {
      if (!dragged) view.placeCursor(grabbed ?? 0, now(down));
    });
  });
  element.addEventListener('pointermove', (event) => {
    const plot = within(event, '.plot');
    if (!plot || event.buttons !== 0) return;
    plot.classList.toggle('on-cursor', cursorNear(view, event, axis, grabPixels) !== undefined);
    const sources = new Set(stack.rowAt(plot)?.row.signals.flatMap((id) => view.signal(id).sources));
    const bands = [...sources].flatMap((source) => source.bands).filter(({ from, to }) => from <= now(event) && now(event) <= to);
    plot.title = bands.map((band) => `${bandText(band)}: ${view.timeText(band.from)} … ${view.timeText(band.to)}`).join('\n');
  });
  const wheel = (event: WheelEvent) => {
    const strip = within(event, '.plot') ? stack.rowAt(event.target) : undefined;
    if (!strip) return;
    event.preventDefault();
    const notches = (event.deltaY || event.deltaX) / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 100 : 3);
    if (event.altKey) amplify(view, 1.25 ** -notches, [strip.row]);
    else if (event.shiftKey || event.deltaY === 0) pan(view, notches / 10);
    else zoom(view, 1.25 ** -notches, now(event));
  };
  element.addEventListener('wheel', wheel, { passive: false });
}

/** On the time axis a drag moves a cursor's flag, or zooms to the span. */
export function driveRuler(view: View, axis: HTMLElement): void {
  axis.addEventListener('pointerdown', (down) => {
    const { window } = view.layout;
    const grabbed = cursorNear(view, down, axis, 2 * grabPixels);
    if (grabbed !== undefined) {
      track(down, (event) => view.placeCursor(grabbed, timeAt(event, axis, window)));
      return;
    }
    const chosen = h('div', { class: 'window' });
    let span = window;
    const widen = (event: PointerEvent) => {
      span = [timeAt(down, axis, window), timeAt(event, axis, window)].sort((a, b) => a - b) as Span;
      axis.append(stretch(chosen, span, window));
    };
    track(down, widen, (dragged) => (dragged ? view.show(span) : view.placeCursor(0, timeAt(down, axis, window))));
  });
}

export function driveMap(view: View, map: HTMLElement): void {
  const centre = (event: PointerEvent) => {
    const [from, to] = view.layout.window;
    const time = timeAt(event, map, [view.info.start, view.info.end]);
    view.show([time - (to - from) / 2, time + (to - from) / 2]);
  };
  map.addEventListener('pointerdown', (down) => {
    centre(down);
    track(down, centre);
  });
}

/** On the legends a click selects rows. A row or a signal dragged between rows moves, and onto one overlays. */
export function driveLegends(view: View, stack: Stack): void {
  const { element } = stack;
  const choose = (target: EventTarget | null, adding: boolean) => {
    const signals = stack.rowAt(target)?.row.signals ?? [];
    const was = signals.some((id) => view.selection.has(id));
    const others = adding ? [...view.selection].filter((id) => !signals.includes(id)) : [];
    view.select(was && (adding || view.selectedRows.length === 1) ? others : [...others, ...signals]);
  };
  element.addEventListener('click', (event) => {
    if (within(event, '.legend') && !within(event, 'button')) choose(event.target, event.ctrlKey || event.metaKey || event.shiftKey);
  });
  element.addEventListener('keydown', (event) => {
    if (event.key !== ' ' || within(event, 'button')) return;
    event.preventDefault();
    choose(event.target, true);
  });

  let dragged: string[] = [];
  const unmark = () => element.querySelector('[data-drop]')?.removeAttribute('data-drop');
  const placeOf = (event: DragEvent, row: HTMLElement) => {
    const { top, height } = row.getBoundingClientRect();
    const depth = (event.clientY - top) / height;
    return depth < 0.3 ? 'before' : depth > 0.7 ? 'after' : 'onto';
  };
  element.addEventListener('dragstart', (event) => {
    dragged = ((within(event, '[data-drag]') || undefined)?.dataset.drag ?? '').split(',').filter(Boolean);
    event.dataTransfer?.setData('text/plain', dragged.join());
  });
  element.addEventListener('dragover', (event) => {
    const strip = stack.rowAt(event.target);
    if (!strip || dragged.length === 0) return;
    event.preventDefault();
    unmark();
    strip.element.dataset.drop = placeOf(event, strip.element);
  });
  element.addEventListener('drop', (event) => {
    const strip = stack.rowAt(event.target);
    if (!strip || dragged.length === 0) return;
    event.preventDefault();
    view.change({ rows: moved(view.layout.rows, dragged, strip.row, placeOf(event, strip.element)) });
    dragged = [];
  });
  element.addEventListener('dragend', () => {
    dragged = [];
    unmark();
  });
}
