// Words the server's messages from its catalogue, as message.Message.In does in Go.
import type { Message } from '../generated/api';
import { catalogue } from '../generated/catalogue';
import { language } from '../lib/i18n';
import { translated } from './phrases';

const templates = new Map(Object.entries(catalogue).map(([code, wording]) => [code, wording[language]]));

function word({ code, args = [] }: Message): string {
  const values = args.map((arg) => (typeof arg === 'string' ? translated(arg) : word(arg)));
  if (code === 'list') return values.join('; ');
  const template = templates.get(code);
  if (template === undefined) return [code, ...values].join(' ');
  return template.replace(/\{(\d)\}/g, (placeholder, index: string) => values[Number(index)] ?? placeholder);
}

/** Words a message in the page's language. What an earlier release stored has only its English text, for the phrasebook. */
export const worded = (message: Message | undefined, text = '') => (message ? word(message) : translated(text));

/** The wording of each code that has a prefix, by the rest of the code. */
export function wordingsUnder(prefix: string): Map<string, string> {
  const found = [...templates].filter(([code]) => code.startsWith(prefix));
  return new Map(found.map(([code, template]) => [code.slice(prefix.length), template]));
}
