// The search fields of a list. They live in the URL, so that a search can be kept and the way back leads to it.
import type { Message } from '../generated/api';
import { type Option, field, note, select } from '../lib/controls';
import { h } from '../lib/dom';
import { t } from '../lib/i18n';
import { worded } from '../text/messages';
import type { Session } from './session';

/** The hints name the values that the service knows nowhere. */
export function nothingMatches(hints: Message[] | null = []): HTMLElement {
  return note(hints?.length ? t('Nothing matches: {0}', worded({ code: 'list', args: hints })) : t('Nothing matches.'));
}

/** The hint for a name from the URL, which an old link may still hold after a renaming. Empty if the name is known. */
export function unknownEquipment(name: string | null, known: string[]): Message[] {
  if (!name || known.includes(name)) return [];
  const mostListed = 20;
  const listed = known.length > mostListed ? [...known.slice(0, mostListed), '…'] : known;
  return [{ code: 'hint_no_equipment', args: [name, known.length > 0 ? { code: 'hint_choices', args: [listed.join(', ')] } : { code: 'hint_no_choices' }] }];
}

export class Filters {
  onChange: () => void = () => undefined;

  constructor(
    private readonly session: Session,
    private readonly query: URLSearchParams,
  ) {}

  /** The query for the API, with the given additions. */
  with(more: Record<string, number | undefined>): string {
    const query = new URLSearchParams(this.query);
    for (const [key, value] of Object.entries(more)) if (value !== undefined) query.set(key, String(value));
    return query.toString();
  }

  get any(): boolean {
    return this.query.toString() !== '';
  }

  private set(key: string, value: string): void {
    if (value === '') this.query.delete(key);
    else this.query.set(key, value);
    history.replaceState(null, '', `${location.hash.split('?')[0] ?? ''}?${this.query.toString()}`);
    this.onChange();
  }

  text(key: string, label: string): HTMLElement {
    const input = h('input', { type: 'search', value: this.query.get(key) ?? '' });
    input.addEventListener('input', () => this.set(key, input.value.trim()));
    return field(label, input);
  }

  choice(key: string, label: string, options: Option<string>[]): HTMLElement {
    const chosen = this.query.get(key) ?? '';
    // A value from the URL that is none of the choices must not pass for "any".
    const foreign: Option<string>[] = chosen === '' || options.some(([value]) => value === chosen) ? [] : [[chosen, chosen]];
    return field(label, select([['', t('any')], ...options, ...foreign], chosen, (value) => this.set(key, value)));
  }

  period(): HTMLElement[] {
    const bound = (key: string, label: string) => {
      const moment = Date.parse(this.query.get(key) ?? '');
      const input = h('input', { type: 'datetime-local', max: '9999-01-01T00:00', value: Number.isNaN(moment) ? '' : this.session.local(moment).slice(0, 16) });
      input.addEventListener('change', () => this.set(key, input.value && this.session.universal(input.value)));
      return field(label, input);
    };
    return [bound('from', t('From')), bound('to', t('To'))];
  }
}
