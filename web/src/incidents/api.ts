// The pages' names for the types of incidents, which are generated from their Go structs.
export type {
  ApiIncidentDetail as Detail,
  ApiIncidentPage as IncidentPage,
  BayEnd as Bay,
  IncidentAccount as Account,
  IncidentIncident as Incident,
  IncidentStage as Stage,
  IncidentStep as Step,
  IndexBreaker as Breaker,
  IndexOperation as Operation,
} from '../generated/api';
