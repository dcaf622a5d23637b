// What happened, laid over the history's plot: records, trips, switchovers and holes.
import type { HistoryMark } from '../generated/api';
import { h, styled } from '../lib/dom';
import { clamp } from '../lib/format';
import { type Phrase, named, t } from '../lib/i18n';
import type { StoredRecord } from '../service/api';
import type { Session } from '../service/session';
import { eventName } from '../text/kinds';
import { causeName, reasonName } from '../text/names';
import { addressOf } from '../viewer/address';
import { type Span, momentOf, second, shareOf } from './axis';

const holeReasons: Record<string, Phrase> = {
  stopped: 'svrec did not run',
  silent: 'the bus was silent',
  disk_full: 'the disk was full',
  disk_stalled: 'the disk did not keep up',
  write_failed: 'writing failed',
  too_slow: 'the processor did not keep up',
};

/** Gives an element the place of a part of the span. */
export function placed<Target extends HTMLElement>(element: Target, span: Span, { from, to }: Span): Target {
  const [left, right] = [clamp(shareOf(span, from), 0, 1), clamp(shareOf(span, to), 0, 1)];
  element.hidden = to < span.from || from > span.to;
  return styled(element, { left: `${100 * left}%`, width: `${100 * (right - left)}%` });
}

function describe({ kind, source, equipment, name, reason }: HistoryMark): string {
  if (kind === 'hole') return `${t('Hole')}: ${named(holeReasons, reason ?? '')}`;
  return `${kind === 'trip' ? t('Trip') : eventName(kind)}: ${[equipment, source, name, reason && reasonName(reason)].filter(Boolean).join(', ')}`;
}

export function markElements(session: Session, span: Span, marks: HistoryMark[], records: StoredRecord[]): HTMLElement[] {
  const label = (time: string, text: string) => ({ title: `${session.time(time, 3)} ${text}`, 'aria-label': text });
  return [
    ...marks.map((mark) => {
      const kind = mark.kind === 'hole' || mark.kind === 'trip' ? mark.kind : 'switchover';
      return placed(h('i', { class: kind, role: 'img', ...label(mark.time, describe(mark)) }), span, { from: momentOf(mark.time), to: momentOf(mark.until ?? mark.time) });
    }),
    ...records.map(({ id, start, trigger, duration_seconds, causes }) => {
      const text = `${t('Record')}: ${[...new Set((causes ?? []).map(causeName))].slice(0, 3).join(', ')}`;
      return placed(h('a', { class: 'record', href: addressOf({ ids: [id] }), ...label(trigger, text) }), span, { from: momentOf(start), to: momentOf(start) + duration_seconds * second });
    }),
  ];
}

export function markKey(): HTMLElement {
  const kinds: [string, string][] = [['record', t('Record')], ['trip', t('Trip')], ['switchover', t('Switchover or other event')], ['hole', t('Hole')]];
  return h('div', { class: 'history-key' }, kinds.map(([kind, text]) => h('span', {}, h('i', { class: kind }), text)));
}
