// The search fields of a list. They live in the URL, so that a search can be kept and the way back leads to it.
import { type Option, field, select } from '../lib/controls';
import { h } from '../lib/dom';
import { t } from '../lib/i18n';
import type { Session } from './session';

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
    return field(label, select([['', t('any')], ...options], this.query.get(key) ?? '', (value) => this.set(key, value)));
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
