// The continuous history: one axis of time, from years of trends to single samples.
import type { ApiHistoryMarks, ApiHistoryOutline, HistoryMark, HistoryView } from '../generated/api';
import { type Option, button, card, iconButton, note, problem, segments, select } from '../lib/controls';
import { fill, h, onResize, refresh } from '../lib/dom';
import { duration, fixed, quantity } from '../lib/format';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { coalesced } from '../lib/tasks';
import type { RecordPage, StoredRecord } from '../service/api';
import { unknownEquipment } from '../service/filters';
import type { Session } from '../service/session';
import { worded } from '../text/messages';
import { translated } from '../text/phrases';
import { type Span, around, clockAt, day, hour, lengthOf, minute, momentAt, momentOf, queryOf, second, timeTicks } from './axis';
import { changesCard } from './changes';
import { cutControls } from './cut';
import { moved, steer, zoomed } from './gestures';
import { markElements, markKey, placed } from './marks';
import { draw, panelsOf } from './plot';

const tickSpacing = 120;
const longestRecord = hour;

function openingSpan(query: URLSearchParams, outline: ApiHistoryOutline): Span {
  const [from, to] = [momentOf(query.get('from') ?? ''), momentOf(query.get('to') ?? '')];
  if (from < to) return around(from, to - from, 0);
  const end = outline.to ? momentOf(outline.to) : Date.now();
  return around(end, outline.from ? Math.min(end - momentOf(outline.from), day) : day, 1);
}

function summary(session: Session, { from, to, bytes, days }: ApiHistoryOutline): string {
  if (!from || !to) return t('There are no samples yet.');
  const kept = t('Samples from {0} to {1}.', session.time(from), session.time(to));
  return days > 0 ? `${kept} ${t('{0} are used; days that fit: {1}.', quantity(bytes, 'B'), fixed(days, days < 1 ? 2 : 1))}` : kept;
}

class Timeline {
  private selection: Span | undefined;
  private view: HistoryView = { waveforms: false, lines: [], warnings: [] };
  private marks: HistoryMark[] = [];
  private records: StoredRecord[] = [];
  private readonly canvas = h('canvas', { role: 'img' });
  private readonly lane = h('div');
  private readonly selected = h('b', { hidden: true });
  private readonly status = h('div', { class: 'history-status' });
  private readonly warnings = h('div');
  private readonly area = h('div', { class: 'history-area', tabindex: 0, role: 'group', 'aria-label': t('Time') }, this.lane, this.selected, this.status);
  private readonly chosenText = h('span', { class: 'nowrap' });
  private readonly zoomToSelection = button(t('Zoom to it'), () => this.selection && this.show(around(this.selection.from, lengthOf(this.selection), 0)));
  private readonly load = coalesced(() => this.read(), (message) => refresh(this.status, problem(message)));
  private readonly changes: ReturnType<typeof changesCard>;

  constructor(
    private readonly session: Session,
    private readonly signal: AbortSignal,
    private span: Span,
    private equipment: string,
  ) {
    this.changes = changesCard(session, () => this.span, (moment) => this.show(around(moment, 400)));
    steer(this.area, { span: () => this.span, show: (next) => this.show(next), select: (part) => this.select(part) });
    onResize(this.area, signal, () => this.show(this.span));
  }

  private show(span: Span): void {
    this.span = span;
    this.paint();
    this.load();
  }

  private select(selection: Span | undefined): void {
    this.selection = selection;
    const chosen = selection ?? this.span;
    const length = lengthOf(chosen);
    const decimals = length < 10 ? 4 : length < hour ? 3 : 0;
    const ends = `${clockAt(this.session, chosen.from, decimals)} – ${clockAt(this.session, chosen.to, decimals)}`;
    fill(this.chosenText, `${selection ? t('Selected span') : t('On show')}: ${ends}`, length < hour && ` (${duration(length / second)})`);
    placed(this.selected, this.span, chosen).hidden ||= !selection;
    this.zoomToSelection.hidden = !selection;
  }

  /** What was last read follows the hand at once, until the finer answer comes. */
  private paint(): void {
    const { session, span } = this;
    draw(this.canvas, this.view, span, timeTicks(session, span, Math.max(this.area.clientWidth / tickSpacing, 2)));
    fill(this.lane, markElements(session, span, this.marks, this.records));
    this.select(this.selection);
  }

  private async read(): Promise<void> {
    const { span, equipment } = this;
    this.area.ariaBusy = 'true';
    const steps = String(Math.min(Math.max(this.area.clientWidth, 100), 4000));
    // A record is found by its trigger, which may lie outside the span that it reaches into.
    const reach = { from: Math.max(span.from - Math.min(longestRecord, 10 * second + lengthOf(span)), 0), to: span.to + minute };
    const [view, { marks }, { records, total }] = await Promise.all([
      equipment === '' ? this.view : get<HistoryView>(`history/view?${queryOf(span, { equipment, steps })}`),
      get<ApiHistoryMarks>(`history/marks?${queryOf(span)}`),
      get<RecordPage>(`records?${queryOf(reach)}`),
    ]);
    if (this.signal.aborted) return;
    Object.assign(this, { view, marks, records });
    history.replaceState(null, '', `#/history?${queryOf(span, { equipment })}`);
    this.canvas.ariaLabel = panelsOf(view).map(({ title }) => title).join('; ');
    refresh(this.status, view.lines.length === 0 && note(t('The history has nothing of this span.')));
    refresh(
      this.warnings,
      view.warnings.slice(0, 3).map((text) => problem(translated(text))),
      total > records.length && note(t('Only {0} of {1} records are marked; zoom in for the others.', records.length, total)),
    );
    this.area.ariaBusy = String(span !== this.span);
    this.paint();
    this.changes.update();
  }

  private toolbar({ equipment: names, to }: ApiHistoryOutline): HTMLElement[] {
    const lengths: Option<number>[] = [[365 * day, t('Year')], [30 * day, t('Month')], [day, t('Day')], [hour, t('Hour')], [minute, t('Minute')], [second, t('Second')]];
    const choose = (name: string) => {
      this.equipment = name;
      this.load();
    };
    const moment = h('input', { type: 'datetime-local', step: 1, min: '1971-01-01T00:00', max: '2198-01-01T00:00', 'aria-label': t('Go to'), title: t('Go to') });
    moment.addEventListener('change', () => moment.value && moment.checkValidity() && this.show(around(Date.parse(this.session.universal(moment.value)), lengthOf(this.span))));
    const latest = () => {
      const end = this.session.status.parts.history?.to ?? to ?? this.session.status.time;
      this.show(around(momentOf(end), lengthOf(this.span), 1));
    };
    return [
      select(names.map((name): Option<string> => [name, name]), this.equipment, choose, { 'aria-label': t('Equipment') }),
      segments(t('Span'), lengths, 0, (length) => this.show(around(momentAt(this.selection ?? this.span, 0.5), length))),
      iconButton('zoomIn', t('Zoom in'), () => this.show(zoomed(this.span, 0.5))),
      iconButton('zoomOut', t('Zoom out'), () => this.show(zoomed(this.span, 2))),
      button(t('Earlier'), () => this.show(moved(this.span, -0.5))),
      button(t('Later'), () => this.show(moved(this.span, 0.5))),
      button(t('Latest'), latest),
      moment,
    ];
  }

  page(outline: ApiHistoryOutline): HTMLElement {
    const spacer = () => h('span', { class: 'spacer' });
    const cut = cutControls(this.session, () => ({ span: this.selection ?? this.span, equipment: this.equipment }));
    const plot = card(
      [t('History'), spacer(), this.toolbar(outline)],
      h('div', { class: 'history-plot' }, this.canvas, this.area),
      this.warnings,
      h('div', { class: 'history-row' }, this.chosenText, this.zoomToSelection, spacer(), cut),
      h('div', { class: 'history-row' }, markKey(), spacer(), note(`${t('The wheel zooms, a drag selects, and with Shift it moves.')} ${summary(this.session, outline)}`)),
    );
    return h('div', { class: 'page history' }, plot, this.changes.element);
  }
}

export async function historyPage(session: Session, query: URLSearchParams, signal: AbortSignal): Promise<HTMLElement> {
  const outline = await get<ApiHistoryOutline>('history');
  // Another bay's curves must not pass for those that were asked for.
  const [unknown] = outline.equipment.length > 0 ? unknownEquipment(query.get('equipment'), outline.equipment) : [];
  if (unknown) throw new Error(worded(unknown));
  const equipment = outline.equipment.find((name) => name === query.get('equipment')) ?? outline.equipment[0] ?? '';
  return new Timeline(session, signal, openingSpan(query, outline), equipment).page(outline);
}
