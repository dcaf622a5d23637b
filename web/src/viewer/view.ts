import { type Dash, colourOf, dashOf, ink } from '../charts/palette';
import { clamp, milliseconds } from '../lib/format';
import type { Fault, Line, Location, Meaning, RecordInfo, Scope, Source } from './api';
import { analogId, isDiscrete } from './arrange';
import type { Layout, Row, Span } from './layout';
import { type Notes, equipmentOf } from './notes';

/** A recorded or derived signal, as it is shown now. */
export interface Signal {
  id: string;
  name: string;
  short: string;
  equipment: string;
  unit: string;
  phase: string;
  discrete: boolean;
  inverted: boolean;
  /** It stays as recorded when secondary values are asked for. */
  lacksRatio: boolean;
  /** What the server evaluates, with the polarity applied. */
  expression: string;
  sources: Source[];
}

export interface DrawnSignal extends Signal {
  colour: string;
  dash: Dash;
}

/** What can be watched: the layout's parts, and two things that are not saved. */
export type Topic = keyof Layout | 'selection' | 'fault';

const narrowestWindowSamples = 8;

/** One open record and its layout. The parts of the page talk to each other only through it. */
export class View {
  /** The signals whose rows are selected. */
  selection = new Set<string>();
  fault: Fault | null;
  private readonly watchers = new Set<{ topics: Topic[]; react: () => void }>();

  constructor(
    readonly info: RecordInfo,
    public layout: Layout,
    /** By derived signal. */
    readonly meanings: Map<string, Meaning>,
    readonly notes: Notes,
  ) {
    this.fault = info.fault;
  }

  /** Calls back now, and after each change of a topic until the signal ends. */
  watch(topics: Topic[], signal: AbortSignal, react: () => void): void {
    const watcher = { topics, react };
    this.watchers.add(watcher);
    signal.addEventListener('abort', () => this.watchers.delete(watcher));
    react();
  }

  change(changes: Partial<Layout>): void {
    this.layout = { ...this.layout, ...changes };
    this.announce(Object.keys(changes) as Topic[]);
  }

  select(ids: Iterable<string>): void {
    this.selection = new Set(ids);
    this.announce(['selection']);
  }

  setFault(fault: Fault | null): void {
    this.fault = fault;
    this.announce(['fault']);
  }

  private announce(changed: Topic[]): void {
    for (const { topics, react } of [...this.watchers]) {
      if (topics.some((topic) => changed.includes(topic))) react();
    }
  }

  get scope(): Scope {
    const derived = Object.fromEntries(this.layout.derived.map(({ id, expression }) => [id, expression]));
    return { record: this.info.reference, secondary: this.layout.secondary, derived };
  }

  /** The signal whose phasor has the angle 0: the one chosen, else the equipment's first voltage or current. */
  get angleReference(): string | undefined {
    const { reference, group } = this.layout;
    const { voltage = -1, currents = [] } = this.info.groups[group] ?? {};
    const channel = (this.info.sets[voltage] ?? this.info.sets[currents[0] ?? -1])?.channels[0];
    return reference ?? (this.info.analogs.length > 0 ? analogId(channel ?? 1) : undefined);
  }

  /** The equipment in sight as the user described it, in this view or for an earlier record. */
  get location(): Location | undefined {
    const { location, group } = this.layout;
    return location && location.equipment === this.info.groups[group]?.name ? location : this.notes.get('line', equipmentOf(this.info, group));
  }

  get line(): Line | undefined {
    return this.location?.line ?? this.info.groups[this.layout.group]?.line;
  }

  get selectedRows(): Row[] {
    return this.layout.rows.filter((row) => row.signals.some((id) => this.selection.has(id)));
  }

  private get finestStep(): number {
    return Math.min((this.info.end - this.info.start) / this.info.samples, ...this.info.rates.map((rate) => 1 / rate));
  }

  /** A time from the trigger, to the precision that the sample rate deserves. */
  timeText(seconds: number): string {
    return milliseconds(seconds, this.finestStep < 2e-5 ? 4 : 2);
  }

  /** Shows a span of time, kept within the record. */
  show([from, to]: Span): void {
    const { start, end } = this.info;
    const width = clamp(to - from, narrowestWindowSamples * this.finestStep, end - start);
    const left = clamp((from + to - width) / 2, start, end - width);
    this.change({ window: [left, left + width] });
  }

  placeCursor(which: 0 | 1, time: number): void {
    this.change({ cursors: this.layout.cursors.with(which, clamp(time, this.info.start, this.info.end)) as Span });
  }

  signal(id: string): Signal {
    const index = Number(id.slice(1)) - 1;
    const inverted = this.layout.styles[id]?.invert ?? false;
    const discrete = isDiscrete(id);
    const common = { id, discrete, inverted, expression: inverted ? `${discrete ? '1' : ''}-${id}` : id };
    const analog = id.startsWith('A') ? this.info.analogs[index] : undefined;
    const derived = this.layout.derived.find((entry) => entry.id === id);
    const meaning = this.meanings.get(id);
    const used = analog ? [analog] : (meaning?.channels ?? []).flatMap((channel) => this.info.analogs[channel - 1] ?? []);
    const name = derived?.name ?? (analog ?? this.info.statuses[index])?.name ?? id;
    return {
      ...common,
      name,
      short: analog?.short ?? name,
      equipment: [...new Set(used.map((channel) => this.info.groups[channel.group]?.name))].join(', '),
      unit: analog?.unit ?? derived?.unit ?? meaning?.unit ?? '',
      phase: analog?.phase ?? derived?.phase ?? '',
      lacksRatio: used.some((channel) => !channel.ratio && ['V', 'A'].includes(channel.unit)),
      sources: [...new Set(used.flatMap((channel) => channel.sources))].flatMap((place) => this.info.sources[place] ?? []),
    };
  }

  /** Gives signals that share a picture their lines. A phase's second signal takes another colour. */
  drawn(ids: string[], dashed = this.layout.dashed): DrawnSignal[] {
    const signals = ids.map((id) => this.signal(id));
    return signals.map((signal, place) => {
      const style = this.layout.styles[signal.id];
      const repeated = signals.slice(0, place).some((other) => other.phase === signal.phase);
      const usual = signal.discrete && place === 0 ? ink.state : colourOf(repeated ? '' : signal.phase, place);
      return { ...signal, colour: style?.colour ?? usual, dash: style?.dash ?? dashOf(dashed ? place : 0) };
    });
  }
}
