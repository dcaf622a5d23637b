// The addresses of the service's pages.
import type { BayEnd } from '../generated/api';

function address(page: string, values: Record<string, string | undefined>): string {
  const query = new URLSearchParams(Object.entries(values).filter((entry): entry is [string, string] => entry[1] !== undefined)).toString();
  return query ? `#/${page}?${query}` : `#/${page}`;
}

/** The cards of the overview that lie below its first screen. */
export type Section = 'alarms' | 'sources' | 'streams' | 'goose' | 'network';

export const links = {
  overview: (show: Section) => address('overview', { show }),
  incident: (id: string) => `#/incidents/${encodeURIComponent(id)}`,
  incidents: (search: Record<string, string> = {}) => address('incidents', search),
  bay: ({ station, equipment }: BayEnd) => address('bay', { station, equipment }),
  records: (search: Record<string, string> = {}) => address('records', search),
  journal: (search: Record<string, string | undefined> = {}) => address('journal', search),
  history: (equipment: string, from?: number, to?: number) =>
    address('history', { equipment, from: from === undefined ? from : new Date(from).toISOString(), to: to === undefined ? to : new Date(to).toISOString() }),
};
