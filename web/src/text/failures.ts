// A publisher's failure has one name, whether a source, a stream or an alarm tells of it.
import { t } from '../lib/i18n';
import type { Bus, Publisher, Source, Stream } from '../service/api';
import { eventName } from './kinds';
import { reasonName } from './names';

const criteria = new Map([['samples_lost', 'continuity'], ['quality_changed', 'validity'], ['sync_changed', 'sync'], ['frozen', 'frozen']]);

/** Names one of a stream's present problems, which the API gives as kinds of events. */
export function problemName(kind: string): string {
  const criterion = criteria.get(kind);
  return criterion ? reasonName(criterion) : eventName(kind);
}

/** Names why a source cannot use a publisher. */
export function failureName({ svid, fault = '' }: Publisher, streams: Stream[]): string {
  const own = streams.filter((stream) => stream.svid === svid);
  return own.length > 0 && !own.some(({ present }) => present) ? t('silent') : reasonName(fault);
}

export const frozenPublishers = ({ primary, backup }: Source) => [primary, backup].flatMap((publisher) => (publisher?.fault === 'frozen' ? [publisher.svid] : []));

/** A frozen stream looks sound by itself. Only its source, which has the other publisher beside it, can tell. */
export function judgedStreams({ streams, sources }: Bus): Stream[] {
  const frozen = new Set(sources.flatMap(frozenPublishers));
  return streams.map((stream) => (frozen.has(stream.svid) ? { ...stream, problems: [...(stream.problems ?? []), 'frozen'] } : stream));
}
