// The names of the journal's events and the audit log's actions, from message/catalogue_kinds.go.
import type { Option } from '../lib/controls';
import { wordingsUnder } from './messages';

function vocabulary(prefix: string): { name: (kind: string) => string; options: () => Option<string>[] } {
  const names = wordingsUnder(prefix);
  // The first comparison by locale is slow, so no page that has no need of it should wait for it.
  return { name: (kind) => names.get(kind) ?? kind, options: () => [...names].sort((a, b) => a[1].localeCompare(b[1])) };
}

export const { name: eventName, options: eventOptions } = vocabulary('kind_event_');
export const { name: actionName, options: actionOptions } = vocabulary('kind_action_');
