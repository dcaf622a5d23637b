import { russian } from '../text/ru';
import { reloadPage } from './reload';

export type Language = 'en' | 'ru';

/** An English phrase. Only one with a Russian translation compiles. */
export type Phrase = keyof typeof russian;

const storageKey = 'svrec.language';

export const language: Language = (localStorage.getItem(storageKey) ?? navigator.language).startsWith('ru') ? 'ru' : 'en';

export function switchLanguage(to: Language): void {
  localStorage.setItem(storageKey, to);
  reloadPage();
}

/** Translates a phrase and fills in {0}, {1} and so on. */
export function t(phrase: Phrase, ...values: (string | number)[]): string {
  const text: string = language === 'ru' ? russian[phrase] : phrase;
  return text.replace(/\{(\d)\}/g, (_, index: string) => String(values[Number(index)] ?? ''));
}

/** Names a code from the server. One that these pages do not know is shown as it came. */
export function named(names: Record<string, Phrase>, code: string): string {
  const phrase = Object.hasOwn(names, code) ? names[code] : undefined;
  return phrase ? t(phrase) : code;
}
