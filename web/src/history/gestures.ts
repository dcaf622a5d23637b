// The wheel zooms, a drag selects, and a drag with Shift or along the axis moves. Keys do the same.
import { clamp } from '../lib/format';
import { type Span, around, lengthOf, momentAt } from './axis';
import { margin } from './plot';

export interface Steering {
  span: () => Span;
  show: (span: Span) => void;
  select: (span: Span | undefined) => void;
}

/** A shorter drag is a click. */
const leastDrag = 4;

export function zoomed(span: Span, factor: number, share = 0.5): Span {
  return around(momentAt(span, share), lengthOf(span) * factor, share);
}

export function moved(span: Span, widths: number): Span {
  return around(momentAt(span, 0.5 + widths), lengthOf(span));
}

export function steer(area: HTMLElement, { span, show, select }: Steering): void {
  const shareAt = ({ clientX }: MouseEvent) => (clientX - area.getBoundingClientRect().left) / area.clientWidth;
  const wheel = (event: WheelEvent) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 32;
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) show(moved(span(), (pixels * event.deltaX) / area.clientWidth));
    else show(zoomed(span(), 2 ** ((pixels * event.deltaY) / 150), shareAt(event)));
  };
  area.addEventListener('wheel', wheel, { passive: false });
  area.addEventListener('pointerdown', (down) => {
    if (down.button !== 0 || down.target instanceof HTMLAnchorElement) return;
    const first = span();
    const moving = down.shiftKey || down.clientY > area.getBoundingClientRect().bottom - margin.bottom;
    const follow = (event: PointerEvent) => {
      const ends = [shareAt(down), clamp(shareAt(event), 0, 1)].map((share) => momentAt(first, share));
      if (moving) show(moved(first, shareAt(down) - shareAt(event)));
      else select(Math.abs(event.clientX - down.clientX) < leastDrag ? undefined : { from: Math.min(...ends), to: Math.max(...ends) });
    };
    follow(down);
    area.setPointerCapture(down.pointerId);
    area.addEventListener('pointermove', follow);
    area.addEventListener('lostpointercapture', () => area.removeEventListener('pointermove', follow), { once: true });
  });
  area.addEventListener('keydown', (event) => {
    const now = span();
    const next = { '+': zoomed(now, 0.5), '=': zoomed(now, 0.5), '-': zoomed(now, 2), ArrowLeft: moved(now, -0.25), ArrowRight: moved(now, 0.25) }[event.key];
    if (event.key === 'Escape') select(undefined);
    if (!next || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    show(next);
  });
}
