// The pages' names for the service's types, which are generated from its Go structs.
import type { ApiDestinations, ApiHistoryOutline, ApiStatus, AuthUser, CollectStatus, NotifyStatus, PdcSummary } from '../generated/api';

export type {
  ApiDestinations as Destinations,
  ApiProblem as SettingsProblem,
  ApiRecordPage as RecordPage,
  ApiSettings as Settings,
  AuthUser as User,
  JournalAction as AuditEntry,
  JournalEntry,
  PushQueue as Queue,
  PushStatus as Destination,
  RecorderEquipmentState as Equipment,
  RecorderGooseState as Goose,
  RecorderPublisherState as Publisher,
  RecorderReading as Measurement,
  RecorderSnapshot as Bus,
  RecorderSourceState as Source,
  RecorderStreamState as Stream,
  StoreRecord as StoredRecord,
} from '../generated/api';

export type Role = AuthUser['role'];

/** Each includes those before it. */
export const roles: readonly Role[] = ['viewer', 'engineer', 'admin'];

/** In Go the parts are a map of anything, which each configured part adds itself to. */
export interface Status extends ApiStatus {
  parts: {
    history?: Omit<ApiHistoryOutline, 'equipment'>;
    pdc?: PdcSummary;
    push?: ApiDestinations;
    collect?: { devices: CollectStatus[] };
    notify?: { recipients: NotifyStatus[] };
  };
}
