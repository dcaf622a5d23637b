// Choosing the signals to show.
import { button, checkbox, iconButton, note } from '../../lib/controls';
import { type Child, fill, h, rebuild } from '../../lib/dom';
import { t } from '../../lib/i18n';
import { analogId, channelsOfTerminal, signalsOf, statusId, without } from '../arrange';
import { hide, reveal } from '../commands';
import type { View } from '../view';

const mostMatches = 200;

/** Removes a derived signal, unless another is computed from it. */
function deleteButton(view: View, id: string): HTMLElement {
  const { derived, rows, reference } = view.layout;
  const needed = derived.some(({ expression }) => new RegExp(`\\b${id}\\b`, 'i').test(expression));
  const remove = () => view.change({ derived: derived.filter((entry) => entry.id !== id), rows: without(rows, [id]), reference: reference === id ? null : reference });
  return iconButton('close', needed ? t('Another signal is computed from this one') : t('Delete'), remove, { disabled: needed });
}

export function signalsPanel(view: View, signal: AbortSignal): Child {
  const { info } = view;
  const search = h('input', { type: 'search', placeholder: t('Find a signal'), 'aria-label': t('Find a signal') });
  const list = h('div', { class: 'signal-list' });
  const opened = new Set([-1, ...channelsOfTerminal(info, view.layout.group).map((channel) => info.analogs[channel - 1]?.group), view.layout.group]);
  const recorded = info.groups.map(({ name, analogs, statuses }, place) => ({ place, name: name || t('Other signals'), ids: [...analogs.map(analogId), ...statuses.map(statusId)] }));

  const draw = () => {
    const shown = new Set(signalsOf(view.layout.rows));
    const line = (id: string) => {
      const formula = view.layout.derived.find((entry) => entry.id === id)?.expression;
      const box = checkbox(h('span', {}, view.signal(id).name), shown.has(id), (on) => (on ? reveal : hide)(view, [id]));
      return h('div', { class: 'line', title: formula }, box, formula !== undefined && deleteButton(view, id), h('small', {}, id));
    };
    const sections = [{ place: -1, name: t('Derived signals'), ids: view.layout.derived.map(({ id }) => id) }, ...recorded].filter(({ ids }) => ids.length > 0);
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length > 0) {
      const matches = sections.flatMap(({ name, ids }) => ids.filter((id) => words.every((word) => `${id} ${view.signal(id).name} ${name}`.toLowerCase().includes(word))));
      rebuild(list, matches.slice(0, mostMatches).map(line), note(t('Found: {0}', matches.length)));
      return;
    }
    const section = ({ place, name, ids }: (typeof sections)[number]) => {
      const count = ids.filter((id) => shown.has(id)).length;
      const content = () => [
        h('div', { class: 'line' }, button(t('Show all'), () => reveal(view, ids), { class: 'link' }), button(t('Hide all'), () => hide(view, ids), { class: 'link' })),
        ids.map(line),
      ];
      const body = h('div', {}, opened.has(place) && content());
      const details = h('details', { open: opened.has(place) }, h('summary', {}, h('span', {}, name), h('small', {}, `${count} / ${ids.length}`)), body);
      details.addEventListener('toggle', () => {
        if (details.open && !body.firstChild) fill(body, content());
        opened[details.open ? 'add' : 'delete'](place);
      });
      return details;
    };
    rebuild(list, sections.map(section));
  };
  search.addEventListener('input', draw);
  view.watch(['rows', 'derived'], signal, draw);
  return [search, list];
}
