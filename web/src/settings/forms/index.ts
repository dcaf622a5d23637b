// The table of forms. A test holds it to the configuration's keys.
import type { Field, Form, Group } from '../field';
import { discretes, sources } from './bus';
import { concentrator, inputs, outputs } from './concentrator';
import { equipment } from './equipment';
import { access, records, station } from './recorder';
import { iec104, iec61850 } from './scada';
import { collect, notify, push, servers } from './transfer';

export const forms = [station, sources, equipment, discretes, records, collect, notify, push, servers, iec61850, iec104, concentrator, inputs, outputs, access];

function keyed(group: Group, above: string): [key: string, field: Field][] {
  const base = above + (group.optional ? `${group.optional}.` : '') + (group.rows ? `${group.rows}.-.` : '');
  return [...group.fields.map((field): [string, Field] => [base + field.key, field]), ...(group.groups ?? []).flatMap((inner) => keyed(inner, base))];
}

/** A form's fields by their whole keys, in which "-" stands for an item of a list. */
export const fieldsOf = ({ list, groups }: Form) => groups.flatMap((group) => keyed(group, list ? `${list}.-.` : ''));

const formsOfKeys = new Map<string, Form>();
for (const form of forms) {
  for (const [key] of fieldsOf(form)) {
    const steps = key.toLowerCase().split('.');
    for (const section of steps.map((_, last) => steps.slice(0, last + 1).join('.'))) if (!formsOfKeys.has(section)) formsOfKeys.set(section, form);
  }
}

/** The form with a dotted key or section, or else with the nearest section above it. */
export function formOf(key: string): Form | undefined {
  const steps = key.split('.').map((step) => (/^\d+$/.test(step) ? '-' : step));
  return steps.map((_, last) => formsOfKeys.get(steps.slice(0, last + 1).join('.'))).findLast(Boolean);
}
