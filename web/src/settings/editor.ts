// The configuration as YAML, with each fault beside its line.
import { fill, h } from '../lib/dom';
import { t } from '../lib/i18n';
import type { SettingsProblem } from '../service/api';
import { textOf } from './draft';

export class Editor {
  readonly text = h('textarea', { spellcheck: 'false', wrap: 'off', 'aria-label': t('Configuration') });
  /** Behind the text: an unseen copy of each line, with its number before it and its faults after it. */
  private readonly lines = h('div', { class: 'lines', 'aria-hidden': true });
  readonly element = h('div', { class: 'editor' }, h('div', {}, this.lines, this.text));

  mark(problems: SettingsProblem[]): void {
    const line = (text: string, index: number) => {
      const faults = problems.filter((fault) => fault.line === index + 1).map(textOf).join('; ');
      return h('div', { class: faults && 'faulty' }, h('span', {}, text), faults && h('em', {}, faults));
    };
    fill(this.lines, this.text.value.split('\n').map(line));
  }

  goTo(line: number): void {
    const start = this.text.value.split('\n').slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.text.focus({ preventScroll: true });
    this.text.setSelectionRange(start, start);
    this.lines.children[line - 1]?.scrollIntoView({ block: 'center', inline: 'start' });
  }
}
