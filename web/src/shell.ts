// The bar at the top, and the page that the URL names below it.
import { button, card, problem } from './lib/controls';
import { type Child, fill, h } from './lib/dom';
import { messageOf } from './lib/http';
import { language, switchLanguage, t } from './lib/i18n';
import { acceptDrops } from './viewer/files';

/** Makes a page. In #/PATH/ID, the ID comes as the query's id. The signal ends when the user leaves it. */
export type Page = (query: URLSearchParams, signal: AbortSignal) => HTMLElement | Promise<HTMLElement>;

export interface Route {
  path: string;
  /** Without one, the page has no place in the bar. */
  label?: string;
  /** Of the window, for a page with no label. */
  title?: string;
  page: Page;
}

export function brand(): HTMLElement {
  return h('span', { class: 'brand' }, h('img', { src: 'icon.svg', alt: '', width: 20, height: 20 }), 'svrec');
}

export function languageButton(): HTMLElement {
  const other = language === 'ru' ? 'en' : 'ru';
  return button(other === 'ru' ? 'Русский' : 'English', () => switchLanguage(other), { lang: other, class: 'quiet' });
}

export function showShell(routes: Route[], ...tools: Child[]): void {
  const nav = h('nav');
  const main = h('main');
  let current = new AbortController();
  const open = async () => {
    const [place = '', search] = location.hash.slice(2).split('?');
    const [path, id] = place.split('/');
    const query = new URLSearchParams(search);
    const route = routes.find((candidate) => candidate.path === path) ?? routes[0];
    current.abort();
    current = new AbortController();
    const { signal } = current;
    fill(nav, routes.map((link) => link.label && h('a', { href: `#/${link.path}`, 'aria-current': link === route ? 'page' : undefined }, link.label)));
    document.title = `${route?.label ?? route?.title ?? t('Record')} · svrec`;
    main.ariaBusy = 'true';
    let content: Child;
    try {
      if (id) query.set('id', decodeURIComponent(id));
      content = await route?.page(query, signal);
    } catch (error) {
      content = h('div', { class: 'page' }, card(t('This page cannot be opened'), problem(messageOf(error))));
    }
    if (signal.aborted) return;
    main.ariaBusy = 'false';
    fill(main, content).scrollTo(0, 0);
  };
  fill(document.body, h('div', { class: 'app' }, h('header', { class: 'top' }, brand(), nav, h('span', { class: 'spacer' }), tools, languageButton()), main));
  acceptDrops();
  addEventListener('hashchange', () => void open());
  void open();
}
