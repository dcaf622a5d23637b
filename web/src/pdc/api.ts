// The pages' names for the concentrator's types, which are generated from its Go structs.
export type {
  ExportGraph as Series,
  PdcHistory as History,
  PdcInputStatus as Input,
  PdcLive as Live,
  PdcLivePMU as Pmu,
  PdcLiveValue as Signal,
  PdcOutputStatus as Output,
  PdcStatus as Concentrator,
} from '../generated/api';
