// Puts the server's plain English errors and warnings into the page's language, as phrasebook.Russian does in Go.
import { phrasebook } from '../generated/phrasebook';
import { language } from '../lib/i18n';

const longestText = 4000;
const separator = /[:;] /;

function partsOf(text: string, { en: [first = '', ...others], ru }: (typeof phrasebook)[number]): string[] | undefined {
  const last = others.pop();
  if (last === undefined) return text === first ? [] : undefined;
  if (text.length < first.length + last.length || !text.startsWith(first) || !text.endsWith(last)) return undefined;
  const parts: string[] = [];
  let rest = text.slice(first.length, text.length - last.length);
  for (const between of others) {
    const at = rest.indexOf(between);
    if (at < 0) return undefined;
    parts.push(rest.slice(0, at));
    rest = rest.slice(at + between.length);
  }
  parts.push(rest);
  // What stands before a clause, such as a file and a key, must not move into it.
  return first === '' && !ru.startsWith('{0}') && separator.test(parts[0] ?? '') ? undefined : parts;
}

function russian(text: string): string {
  if (text.length > longestText) return text;
  for (const phrase of phrasebook) {
    const parts = partsOf(text, phrase);
    if (parts) return phrase.ru.replace(/\{(\d)\}/g, (_, index: string) => russian(parts[Number(index)] ?? ''));
  }
  const at = text.search(separator);
  return at < 0 ? text : russian(text.slice(0, at)) + text.slice(at, at + 2) + russian(text.slice(at + 2));
}

/** Translates what the phrasebook knows of a text, line by line and clause by clause, and leaves the rest. */
export const translated = (text: string) => (language === 'ru' && text.includes(' ') ? text.split('\n').map(russian).join('\n') : text);
