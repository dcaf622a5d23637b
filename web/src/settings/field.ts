// The words in which the table of forms is written. A key is a path with dots, from the item or the group that holds it.
import type { Phrase } from '../lib/i18n';
import type { Value } from './values';

/** A word of the configuration with its name, or one that needs no translation. */
export type Choice = readonly [word: string, label: Phrase] | string;
export type TimeUnit = 'ms' | 's' | 'm' | 'h';

type Kind =
  | { kind: 'text' | 'words' | 'names' | 'flag' }
  | { kind: 'number'; unit?: Phrase }
  | { kind: 'pair'; unit: Phrase; parts: readonly [Phrase, Phrase] }
  | { kind: 'duration'; unit: TimeUnit }
  | { kind: 'choice' | 'choices'; choices: readonly Choice[] }
  | { kind: 'reference'; list: string; several: boolean };

export type Field = Kind & {
  key: string;
  label: Phrase;
  /** What holds when the field is empty, or an example. */
  usual?: string;
  /** Stands in place of the label, in any language. */
  symbol?: string;
  /** Fills the label's {0}. */
  subject?: string;
  /** A key without which the field is hidden. */
  needs?: string;
  /** Only shown, since it changes only at a restart. */
  fixed?: boolean;
};

export interface Group {
  title: Phrase;
  fields: Field[];
  hint?: Phrase;
  /** A section that a tick puts in or takes out. The fields are then its keys. */
  optional?: string;
  /** A list, of which the fields and the groups are one row. */
  rows?: string;
  /** What stands for the list while its key is absent. */
  usualRows?: Value[];
  /** The list is of towers, and may be pasted whole. */
  towers?: boolean;
  /** Closed until it holds something. */
  folded?: boolean;
  groups?: Group[];
}

export interface Form {
  id: string;
  title: Phrase;
  hint?: Phrase;
  /** A list, of which the groups describe one item. Without it they start at the top of the file. */
  list?: string;
  /** The first name of a new item. */
  newName?: string;
  groups: Group[];
}

export const text = (key: string, label: Phrase, usual?: string): Field => ({ kind: 'text', key, label, usual });
export const words = (key: string, label: Phrase, usual?: string): Field => ({ kind: 'words', key, label, usual });
/** A list whose items may hold spaces, so that only commas part them. */
export const names = (key: string, label: Phrase): Field => ({ kind: 'names', key, label });
export const flag = (key: string, label: Phrase): Field => ({ kind: 'flag', key, label });
export const number = (key: string, label: Phrase, unit?: Phrase, usual?: string): Field => ({ kind: 'number', key, label, unit, usual });
export const pair = (key: string, label: Phrase, unit: Phrase, parts: readonly [Phrase, Phrase]): Field => ({ kind: 'pair', key, label, unit, parts });
export const duration = (key: string, label: Phrase, unit: TimeUnit, usual?: string): Field => ({ kind: 'duration', key, label, unit, usual });
export const choice = (key: string, label: Phrase, choices: readonly Choice[], usual?: string): Field => ({ kind: 'choice', key, label, choices, usual });
export const choices = (key: string, label: Phrase, offered: readonly Choice[]): Field => ({ kind: 'choices', key, label, choices: offered });
/** A flag that may be on while its key is absent. */
export const yesOrNo = (key: string, label: Phrase, usual?: string) => choice(key, label, [['true', 'yes'], ['false', 'no']], usual);
export const reference = (key: string, label: Phrase, list: string): Field => ({ kind: 'reference', key, label, list, several: false });
export const references = (key: string, label: Phrase, list: string): Field => ({ kind: 'reference', key, label, list, several: true });

/** Fields as keys of a section. */
export const under = (section: string, fields: Field[]) => fields.map((field) => ({ ...field, key: `${section}.${field.key}` }));
