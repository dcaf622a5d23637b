// The viewer's server API. Times are seconds from the record's trigger. internal/web/viewer has the same types in Go.
import { get, post, send } from '../lib/http';

/** Names one record, or several to be merged. */
export interface Reference {
  ids: string[];
  /** Do not join the consecutive records of the same event. */
  alone?: boolean;
  /** Seconds added to each record's clock. */
  shifts?: number[];
  from?: number;
  to?: number;
}

export interface Entry {
  id: string;
  name: string;
  station: string;
  recorder: string;
  /** As the record's own clock reads. */
  trigger: string;
  /** The trigger in seconds since 1970. */
  instant: number;
}

export interface Analog {
  name: string;
  /** Its name beside its equipment's, such as Ia. */
  short: string;
  unit: string;
  phase: string;
  group: number;
  /** It has a transformer ratio. */
  ratio: boolean;
  sources: number[];
}

export interface Status {
  name: string;
  group: number;
  changes: number;
}

/** Channel numbers of phases A, B, C and N; 0 is absent. */
export interface PhaseSet {
  name: string;
  unit: 'V' | 'A';
  channels: [number, number, number, number];
}

export interface Line {
  length_km: number;
  z1: [number, number];
  z0: [number, number];
  z0m?: [number, number];
}

/** Places in RecordInfo.sets. */
export interface Terminal {
  voltage: number;
  currents: number[];
}

export interface Group extends Terminal {
  name: string;
  /** Channel numbers, in the order of GOST R 58601 annex B. */
  analogs: number[];
  statuses: number[];
  line?: Line;
  parallel?: number;
}

export interface Band {
  kind: string;
  from: number;
  to: number;
  publisher: string;
}

export interface Source {
  name: string;
  primary: string;
  bands: Band[];
}

export interface Stage {
  kind: string;
  at: number;
  type: string;
  distance_km: number | null;
}

export interface Fault {
  equipment: string;
  type: string;
  distance_km: number | null;
  method: string;
  place: string;
  from: number;
  to: number;
  stages: Stage[];
  doubts: string[];
}

export interface Recorder {
  territory: string;
  company: string;
  station: string;
  name: string;
  vendor: string;
  model: string;
  serial: string;
  hardware: string;
  software: string;
}

export interface Cause {
  at: number;
  equipment: string;
  condition: string;
  name?: string;
}

export interface RecordInfo {
  /** As it was asked for, which is what a URL holds. */
  asked: Reference;
  /** With every part named, so that it means the same on each request. */
  reference: Reference;
  name: string;
  parts: Entry[];
  /** The parts were joined unasked, as consecutive records of one event. */
  joined: boolean;
  trigger: string;
  /** Null where the record does not state its zone. */
  offset_minutes: number | null;
  start: number;
  end: number;
  frequency: number;
  rates: number[];
  samples: number;
  format: string;
  time_quality: number | null;
  pre_fault: number;
  post_fault: number | null;
  recorders: Recorder[];
  causes: Cause[];
  analogs: Analog[];
  statuses: Status[];
  sets: PhaseSet[];
  groups: Group[];
  sources: Source[];
  /** The group that the event concerns most. */
  focus: number;
  /** The groups that saw a fault, the most concerned first. */
  faulted: number[];
  fault: Fault | null;
  warnings: string[];
  layout: unknown;
}

/** What a request's expressions are evaluated against. */
export interface Scope {
  record: Reference;
  secondary: boolean;
  derived: Record<string, string>;
}

export type Mode = 'instant' | 'rms' | 'fundamental';

export interface Trace {
  values: Float32Array;
  /** Over the whole record. */
  min: number;
  max: number;
}

export interface Reading {
  value: number | null;
  rms: number | null;
  magnitude: number | null;
  degrees: number | null;
}

export interface Readings {
  /** The time of the sample that was read. */
  at: number;
  signals: Reading[];
}

export interface Meaning {
  unit: string;
  /** The analog channels that it uses. */
  channels: number[];
}

export interface Spectrum {
  from: number;
  to: number;
  thd_percent: number | null;
  bins: { hz: number; order: number; rms: number; percent: number | null; degrees: number | null }[];
}

export interface Loop {
  voltage: string;
  current: string;
  /** 3I0, compensated by the line's impedances. */
  residual?: string;
}

export type Point = [r: number, x: number] | null;

export interface Loci {
  loci: { points: Point[]; cursors: Point[] }[];
  /** The far end of the line. */
  line: Point;
}

/** Channel numbers of phases A, B and C. */
export type Phases = [number, number, number];

/** One end of a line. Its currents are summed. */
export interface End {
  voltage?: Phases;
  currents: Phases[];
}

export interface Location extends End {
  equipment: string;
  line?: Line;
  parallel?: Phases;
  remote?: End & { record: Reference };
}

async function traces(request: Scope & { signals: string[]; mode: Mode; from: number; to: number; columns: number }) {
  const buffer = await (await send('POST', 'viewer/traces', request)).arrayBuffer();
  const points = new Float64Array(buffer, 0, 1)[0] ?? 0;
  const times = new Float64Array(buffer, 8, points);
  const series = request.signals.map((_, index): Trace => {
    const block = new Float32Array(buffer, 8 + 8 * points + 4 * index * (points + 2), points + 2);
    return { min: block[0] ?? NaN, max: block[1] ?? NaN, values: block.subarray(2) };
  });
  return { times, series };
}

export const api = {
  traces,
  list: (near?: Entry) => get<{ records: Entry[] }>(`viewer/records${near ? `?near=${Math.round(near.instant)}` : ''}`),
  upload: (files: FormData) => post<{ records: Entry[] }>('viewer/records', files),
  describe: (record: Reference) => post<RecordInfo>('viewer/describe', { record }),
  check: (request: Scope & { signal: string }) => post<Meaning>('viewer/check', request),
  readings: (request: Scope & { signals: string[]; times: number[]; reference?: string }) => post<Readings[]>('viewer/readings', request),
  step: (request: Scope & { at: number; samples?: number; edges?: number; statuses?: number[] }) => post<{ at: number }>('viewer/step', request),
  spectrum: (request: Scope & { signal: string; from: number; to: number }) => post<Spectrum>('viewer/spectrum', request),
  loci: (request: Scope & { loops: Loop[]; line?: Line; from: number; to: number; cursors: number[] }) => post<Loci>('viewer/loci', request),
  locate: (record: Reference, location: Location) => post<{ fault: Fault | null }>('viewer/locate', { record, location }),
  report: (record: Reference, location?: Location) => post<{ text: string; header: string }>('viewer/report', { record, location }),
  save: async (record: Reference, layout: unknown) => (await send('POST', 'viewer/save', { record, layout })).blob(),
};
