// Every device's records of an incident.
import { badge, table } from '../lib/controls';
import { type Child, h } from '../lib/dom';
import { duration } from '../lib/format';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import type { Session } from '../service/session';
import { addressOf } from '../viewer/address';
import type { Account, Detail } from './api';
import { deviceOf, partName } from './words';

/** Each record once, with the first account that it is of: one record may show many bays. */
export function recordsOf({ records, accounts = [], stored }: Detail) {
  return records.map((id) => ({ id, account: accounts.find((account) => account.records.includes(id)), record: stored.find((record) => record.id === id) }));
}

export const recorderOf = (account: Account | undefined) => (account ? [...new Set([account.station, deviceOf(account)])].filter(Boolean).join(', ') : '');

/** A record may hold other bays' faults too, so the viewer is told which is meant. */
export function viewAddress(id: string, account: Account | undefined): string {
  const stage = account?.stages.find(({ record }) => record === id);
  return addressOf({ ids: [id], equipment: account?.equipment, at: stage && Date.parse(stage.time) / 1000 });
}

export function recordsTable(session: Session, incident: Detail): HTMLElement {
  const rows = recordsOf(incident).map(({ id, account, record }): Child[] => {
    const device = [recorderOf(account), account && h('small', {}, ` ${partName(account)}`)];
    if (!record) return [device, h('span', { class: 'note', title: id }, t('no longer stored')), '', ''];
    const remarks = [record.recovered && t('cut short'), record.impaired && t('bad samples'), record.tmq_code > 7 && t('time uncertain')];
    const link = h('a', { href: viewAddress(id, account), title: record.name, class: 'nowrap' }, session.time(record.trigger, 3));
    const download = h('a', { href: `api/v1/records/${encodeURIComponent(id)}/zip`, download: true, class: 'button quiet square', title: t('Download'), 'aria-label': t('Download') }, icon('save'));
    return [device, [link, remarks.map((remark) => remark && [' ', badge('warn', remark)])], duration(record.duration_seconds), download];
  });
  return table([t('Device'), t('Record'), { number: t('Duration') }, { number: '' }], rows, { class: 'devices' });
}
