// What the pages use of the service's API, which internal/service/api/openapi.yaml describes.
export const roles = ['viewer', 'engineer', 'admin'] as const;
export type Role = (typeof roles)[number];

export interface User {
  name: string;
  role: Role;
  created: string;
}

export interface Status {
  version: string;
  station: { name: string; recorder: string; timezone: string; utc_offset_seconds: number };
  time: string;
  started: string;
  alarm: boolean;
  alarms: { check: string; detail: string; since: string }[];
  capturing: boolean;
  recording: boolean;
  ports: { name: string; up: boolean; frames: number; dropped: number }[];
  storage: { records: number; bytes: number; max_size: number; min_free: number; free_bytes: number; total_bytes: number };
  parts: { pdc?: unknown; push?: { destinations: Destination[] } };
}

export interface Publisher {
  svid: string;
  /** The criterion that it fails. */
  fault?: string;
}

export interface Source {
  name: string;
  rate: number;
  primary: Publisher;
  backup?: Publisher;
  in_use: 'primary' | 'backup';
  reason?: string;
  since?: string;
  failed: boolean;
  diverged: boolean;
}

interface Sender {
  appid: number;
  expected: boolean;
  present: boolean;
  lost: number;
  problems: string[] | null;
}

export interface Stream extends Sender {
  svid: string;
  rate: number;
  smp_synch: number;
  delay_seconds: number;
}

export interface Goose extends Sender {
  gocb: string;
  stnum: number;
}

export interface Polar {
  magnitude: number;
  degrees: number;
}

export interface Measurement {
  source: string;
  choices?: string[];
  manual?: boolean;
  usable: boolean;
  /** A, B, C, and three times the zero sequence. */
  phases: Polar[];
  /** Positive and negative. */
  sequence: Polar[];
}

export interface Equipment {
  name: string;
  voltage?: Measurement;
  current?: Measurement;
  frequency?: number;
  conditions: { name: string; setting: number; state: string }[] | null;
}

export interface Path {
  name: string;
  lan?: string;
  protocol?: string;
  up: boolean;
  frames: number;
  lost: number;
}

export interface Bus {
  streams: Stream[];
  goose: Goose[];
  sources: Source[];
  equipment: Equipment[];
  discretes: { name: string; equipment?: string; on: boolean; valid: boolean }[];
  paths: Path[];
  clock: { tmq_code: number; reason: string; grandmaster?: string; class?: number };
}

export interface StoredRecord {
  id: string;
  name: string;
  trigger: string;
  duration_seconds: number;
  size: number;
  locked: boolean;
  causes: { equipment: string; condition: string; name?: string }[] | null;
  faults: { equipment: string; type: string; distance_km: number | null }[] | null;
  tmq_code: number;
  impaired: boolean;
  recovered: boolean;
  origin?: string;
}

export interface Destination {
  name: string;
  kind: string;
  /** "automatic", "request", or a schedule. */
  when: string;
  waiting: number;
  sent: number;
  lost: number;
  last_sent?: string;
  next_attempt?: string;
  failing_since?: string;
  error?: string;
}

export interface WaitingRecord {
  id: string;
  name: string;
  queued: string;
  error?: string;
}

export interface JournalEntry {
  id: number;
  time: string;
  severity: 'info' | 'warning' | 'error';
  kind: string;
  source?: string;
  equipment?: string;
  publisher?: string;
  path?: string;
  to?: string;
  reason?: string;
  detail?: string;
  suppressed?: number;
}

export interface AuditEntry {
  id: number;
  time: string;
  user: string;
  protocol: string;
  address: string;
  action: string;
  object: string;
  detail: string;
}

export interface Settings {
  text: string;
  revision: string;
}

export interface SettingsProblem {
  line: number;
  key: string;
  message: string;
}
