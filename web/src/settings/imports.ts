// Fills the draft from an SCL file, or from the publishers that are heard on the bus.
import type { DraftChange, DraftResult } from '../generated/api';
import { checkbox, field, note, table } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { h } from '../lib/dom';
import { get, post } from '../lib/http';
import { type Phrase, named, t } from '../lib/i18n';
import type { Bus } from '../service/api';
import { translated } from '../text/phrases';
import type { Draft } from './draft';
import { shortTable, warningLines } from './preview';
import { type Value, itemsIn, textIn, valueAt } from './values';

/** A GOOSE publisher at rest may speak only every few seconds. */
const listeningSeconds = { sv: 2, goose: 6 };

export const sectionNames: Record<string, Phrase> = { station: 'Station', sources: 'Sources', equipment: 'Equipment', discretes: 'Discretes' };

const actionNames: Record<string, Phrase> = {
  added: 'is added',
  removed: 'is gone from the file, and now a comment',
  changed: 'is changed',
  overruled: 'is changed over your edit',
  kept: 'keeps your value',
  unknown: 'is not in the file, and stays',
};

function changeRow({ action, section, name, key, from, to }: DraftChange): string[] {
  return [named(sectionNames, section), name, named(actionNames, action), key ? `${key}: ${from ?? '—'} → ${to ?? '—'}` : ''];
}

/** Shows what was drafted, and lets the user take it. */
function offer(draft: Draft, { text, warnings, guesses, changes = [] }: DraftResult, taken: () => void): void {
  const lines = text.split('\n');
  const owner = (line: number) => lines.slice(0, line).filter((text) => /^\s*- name:/.test(text)).at(-1)?.replace(/^\s*- name:|\s+#.*/g, '');
  const doubts = guesses.map(({ line, reason }) => [owner(line), lines[line - 1]?.replace(/\s+#.*/, '').trim(), translated(reason)]);
  const added = ['sources', 'equipment', 'discretes'].map((key) => changes.filter(({ action, section }) => action === 'added' && section === key));
  const othersFirst = [...changes.filter(({ action }) => action !== 'added'), ...added.flat()];
  const content = [
    h('p', {}, h('b', {}, changes.length > 0 ? t('New sources: {0}, equipment: {1}, discretes: {2}.', ...added.map(({ length }) => length)) : t('Nothing has changed.'))),
    warnings.length > 0 && h('div', {}, warningLines(warnings)),
    doubts.length > 0 && [h('h3', {}, t('Guesses to look over')), shortTable([t('Name'), t('Value'), t('Why')], doubts)],
    changes.length > 0 && shortTable([t('Section'), t('Name'), t('Change'), ''], othersFirst.map(changeRow)),
  ];
  const run = async () => {
    draft.setText(text);
    await draft.read();
    taken();
  };
  openDialog(t('What was found'), content, { wide: true, action: { label: t('Take into the draft'), run } });
}

export function importSCL(draft: Draft, taken: () => void): void {
  const file = h('input', { type: 'file', accept: '.scd,.cid,.icd,.iid,.xml', required: true });
  const ied = h('input');
  const run = async () => {
    await draft.settled();
    const form = new FormData();
    form.set('text', draft.text);
    form.set('ied', ied.value.trim());
    form.set('file', file.files?.[0] ?? '');
    offer(draft, await post<DraftResult>('config/import', form), taken);
  };
  const content = [
    note(t('Sources, equipment and discretes are taken from the file. Your own settings, names and comments stay.')),
    field(t('SCD, CID, ICD or IID file'), file),
    field(t('Only what this IED subscribes to (optional)'), ied),
  ];
  openDialog(t('Import an SCD'), content, { action: { label: t('Read the file'), run } });
}

/** The svIDs and gocbRefs that a configuration names. */
function subscribed(root: Value): Set<string> {
  const names = (list: string, ...keys: string[]) => itemsIn(valueAt(root, [list])).flatMap((_, place) => keys.map((key) => textIn(valueAt(root, [list, String(place), ...key.split('.')]))));
  return new Set([...names('sources', 'primary.svid', 'backup.svid'), ...names('discretes', 'goose.gocb', 'backup.gocb')]);
}

export async function adoptPublishers(draft: Draft, taken: () => void): Promise<void> {
  await draft.read();
  const bus = await get<Bus>('streams');
  const known = subscribed(draft.values ?? {});
  const heard = [
    ...bus.streams.map((stream) => ({ ...stream, name: stream.svid, kind: 'sv' as const })),
    ...bus.goose.map((goose) => ({ ...goose, name: goose.gocb, kind: 'goose' as const })),
  ].filter(({ present, name }) => present && !known.has(name));
  const title = t('Adopt from the bus');
  if (heard.length === 0) {
    openDialog(title, note(t('No new publisher is heard on the interfaces that are in force.')));
    return;
  }
  const chosen = new Set<(typeof heard)[number]>();
  const rows = heard.map((publisher) => [
    checkbox(publisher.name, false, (on) => (on ? chosen.add(publisher) : chosen.delete(publisher))),
    publisher.kind.toUpperCase(),
    `0x${publisher.appid.toString(16).toUpperCase().padStart(4, '0')}`,
    publisher.src,
  ]);
  const run = async () => {
    if (chosen.size === 0) throw new Error(t('Tick a publisher.'));
    const seconds = Math.max(...[...chosen].map(({ kind }) => listeningSeconds[kind]));
    offer(draft, await post<DraftResult>(`config/adopt?seconds=${seconds}`, { text: draft.text, publishers: [...chosen].map(({ name }) => name) }), taken);
  };
  const content = [
    itemsIn(valueAt(draft.values ?? {}, ['sources'])).length === 0 && note(t('Once a source is listed, the streams that are not listed are no longer recorded.')),
    table([t('Publisher'), t('Protocol'), t('APPID'), t('Sender’s MAC')], rows, { class: 'dense' }),
  ];
  openDialog(title, content, { wide: true, action: { label: t('Listen and draft'), run } });
}
