// The viewer's server API, with types generated from the Go structs of internal/web/viewer. Times are seconds from the record's trigger.
import type * as go from '../generated/api';
import { get, post, send } from '../lib/http';

export type {
  LocateLine as Line,
  ViewerBand as Band,
  ViewerDescription as RecordInfo,
  ViewerDevice as Recorder,
  ViewerEnd as End,
  ViewerEntry as Entry,
  ViewerFault as Fault,
  ViewerLoci as Loci,
  ViewerLocation as Location,
  ViewerLoop as Loop,
  ViewerMeaning as Meaning,
  ViewerPhaseSet as PhaseSet,
  ViewerReading as Reading,
  ViewerReference as Reference,
  ViewerScope as Scope,
  ViewerSpectrum as Spectrum,
  ViewerSupplier as Source,
} from '../generated/api';

/** Channel numbers of phases A, B and C. */
export type Phases = go.ViewerEnd['currents'][number];

export type Mode = 'instant' | 'rms' | 'fundamental';

/** One signal of the reply to traces, which is binary. */
export interface Trace {
  values: Float32Array;
  /** Over the whole record. */
  min: number;
  max: number;
}

async function traces(request: go.ViewerTracesRequest & { mode: Mode }) {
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
  list: (near?: go.ViewerEntry) => get<go.ViewerListing>(`viewer/records${near ? `?near=${Math.round(near.instant)}` : ''}`),
  upload: (files: FormData) => post<go.ViewerListing>('viewer/records', files),
  describe: (record: go.ViewerReference, hurry = false) => post<go.ViewerDescription>('viewer/describe', { record, hurry } satisfies go.ViewerDescribeRequest),
  check: (request: go.ViewerCheckRequest) => post<go.ViewerMeaning>('viewer/check', request),
  readings: (request: go.ViewerReadingsRequest) => post<go.ViewerReadings[]>('viewer/readings', request),
  step: (request: go.ViewerStepRequest) => post<go.ViewerStepReply>('viewer/step', request),
  spectrum: (request: go.ViewerSpectrumRequest) => post<go.ViewerSpectrum>('viewer/spectrum', request),
  loci: (request: go.ViewerLociRequest) => post<go.ViewerLoci>('viewer/loci', request),
  locate: (record: go.ViewerReference, location: go.ViewerLocation) =>
    post<go.ViewerLocateReply>('viewer/locate', { record, location } satisfies go.ViewerAnalysisRequest),
  report: (record: go.ViewerReference, location?: go.ViewerLocation) =>
    post<go.ViewerReportReply>('viewer/report', { record, location } satisfies go.ViewerAnalysisRequest),
  zones: (request: go.ViewerZonesRequest) => post<go.ZoneRelay>('viewer/zones', request),
  notes: () => get<go.ViewerNotesFile>('viewer/notes'),
  keepNote: (note: go.ViewerNote) => send('POST', 'viewer/notes', note),
  table: async (request: go.ViewerTableRequest) => (await send('POST', 'viewer/table', request)).blob(),
  save: async (record: go.ViewerReference, layout: unknown) =>
    (await send('POST', 'viewer/save', { record, layout } satisfies go.ViewerSaveRequest)).blob(),
};
