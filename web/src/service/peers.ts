// The other devices that svrec cannot reach now. An alarm tells of them only after a while, and of most PMUs never.
import type { ApiAlarm, Message } from '../generated/api';
import { t } from '../lib/i18n';
import { worded } from '../text/messages';
import { checkName } from '../text/names';
import type { Status } from './api';
import { links } from './links';

export interface FailingPeer {
  name: string;
  problem: string;
  href: string;
}

/** Leaves out those that have an alarm. */
export function failingPeers({ parts: { push, collect, notify, pdc } }: Status, alarms: ApiAlarm[]): FailingPeer[] {
  const journal = links.journal({ severity: 'warning' });
  const peer = (part: string, name: string, href: string, message?: Message, text?: string): FailingPeer[] => {
    const [check, problem] = [`${part}/${name}`, worded(message, text)];
    return problem === '' || alarms.some((alarm) => alarm.check === check) ? [] : [{ name: checkName(check), problem, href }];
  };
  const silentInputs = pdc ? pdc.inputs - pdc.receiving : 0;
  const untold = pdc && silentInputs > alarms.filter(({ check }) => check.startsWith('pdc/input/')).length;
  return [
    ...(push?.destinations ?? []).flatMap(({ name, message, error }) => peer('push', name, '#/sending', message, error)),
    ...(collect?.devices ?? []).flatMap(({ name, problem }) => peer('collect', name, journal, problem)),
    ...(notify?.recipients ?? []).flatMap(({ name, problem }) => peer('notify', name, journal, problem)),
    ...(untold ? [{ name: checkName('pdc'), problem: t('inputs with no data: {0} of {1}', silentInputs, pdc.inputs), href: '#/concentrator' }] : []),
  ];
}
