// What the pages use of the concentrator's API.
export interface Figures {
  name: string;
  problem?: string;
  protocol: string;
  idcode: number;
  rate: number;
  /** These three cover the last ten seconds. */
  completeness: number | null;
  delay_ms: number | null;
  max_delay_ms: number | null;
}

export interface Input extends Figures {
  address: string;
  equipment?: string;
  priority: number;
  state: 'connecting' | 'receiving' | 'failed';
  quality: 'good' | 'unsynchronised' | 'bad' | '';
  lost: number;
}

export interface Output extends Figures {
  listen?: string;
  send_to: string[];
  mode: 'aggregate' | 'forward';
  wait_ms: number;
  pmus: number;
  late: number;
  receivers: { address: string; streaming: boolean }[];
}

export interface Concentrator {
  idcode: number;
  inputs: Input[];
  outputs: Output[];
  archive: { bytes: number; oldest?: string; dropped: number; problem?: string } | null;
  iec104: { listen: string; points: number; problem?: string; clients: { address: string }[] } | null;
  remotes: { name: string }[];
}

export interface History {
  times: number[];
  completeness: (number | null)[];
  delay_ms: (number | null)[];
  max_delay_ms: (number | null)[];
}

export interface Signal {
  name: string;
  tag: string;
  unit: string;
  value: number | null;
}

export interface Pmu {
  id: number;
  station: string;
  frequency: Signal;
  rocof: Signal;
  phasors: { name: string; tag: string; unit: string; magnitude: number | null; angle_deg: number | null }[];
  analogs: Signal[];
  digitals: Signal[];
}

export interface Live {
  time: string | null;
  pmus: Pmu[];
}

export interface Series {
  times: number[];
  series: { name: string; unit: string; min: (number | null)[]; max: (number | null)[] }[];
}
