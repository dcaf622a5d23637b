// The details of a journal entry, and the way by which an audited action came.
import { told } from '../incidents/words';
import { named, t } from '../lib/i18n';
import type { JournalEntry } from '../service/api';
import { checkName, reasonName } from './names';
import { translated } from './phrases';

const qualityName = (flag: string) =>
  named(
    {
      good: 'good', invalid: 'invalid', questionable: 'questionable', overflow: 'overflow', out_of_range: 'out of range', bad_reference: 'bad reference',
      oscillatory: 'oscillatory', failure: 'failure', old_data: 'old data', inconsistent: 'inconsistent', inaccurate: 'inaccurate',
      substituted: 'substituted', test: 'test mode', operator_blocked: 'blocked by the operator',
    },
    flag,
  );

function reasonOf({ kind, reason = '', message }: JournalEntry): string {
  if (/^(alarm|check)_/.test(kind)) return checkName(reason);
  if (kind === 'quality_changed') return reason.split(',').map(qualityName).join(', ');
  // The message beside these says the same, or names the failure more exactly.
  if (message && ['continuity', 'frozen', 'zero'].includes(reason)) return '';
  // A code that has no name is for programs, and the message beside it says the same in words.
  const name = reasonName(reason);
  return message && name === reason && /^[a-z_ ]+$/.test(reason) ? '' : name;
}

export function detailsOf(entry: JournalEntry): string {
  const { to, detail, message, suppressed } = entry;
  const target = to === 'primary' || to === 'backup' ? t(to) : to;
  return [target && `→ ${target}`, reasonOf(entry), message ? told(message) : translated(detail ?? ''), suppressed && t('and {0} more like it', suppressed)].filter(Boolean).join('; ');
}

export const wayName = (protocol: string) => named({ local: 'on the server', start: 'at the start', signal: 'by a signal', push: 'Sending' }, protocol);
