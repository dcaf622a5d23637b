// The configuration file, checked as it is typed, with each fault beside its line.
import { badge, button, card, problem } from '../lib/controls';
import { notify } from '../lib/dialog';
import { fill, h } from '../lib/dom';
import { HttpError, get, messageOf, post, send } from '../lib/http';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt, coalesced } from '../lib/tasks';
import { translated } from '../text/phrases';
import type { Settings, SettingsProblem } from './api';
import type { Session } from './session';

/** Unapplied changes outlive a visit to another page, and a new login. */
const draftKey = 'svrec.configuration';

interface Warnings {
  warnings: string[];
}

function problemsOf(error: unknown): SettingsProblem[] {
  const listed = error instanceof HttpError ? (error.body as { problems?: SettingsProblem[] } | undefined)?.problems : undefined;
  return listed?.length ? listed : [{ line: 0, key: '', message: messageOf(error) }];
}

const textOf = ({ key, message }: SettingsProblem) => [key, translated(message)].filter(Boolean).join(': ');

class Editor {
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

export async function settingsPage(session: Session, query: URLSearchParams): Promise<HTMLElement> {
  let running = await get<Settings>('config');
  const draft = session.may('admin') ? (JSON.parse(sessionStorage.getItem(draftKey) ?? 'null') as Settings | null) : null;
  let { revision } = draft ?? running;
  const editor = new Editor();
  const { text } = editor;
  const verdict = h('span');
  const faults = h('div', { class: 'faults' });
  let problems: SettingsProblem[] = [];
  let warnings: string[] = [];
  const changed = () => text.value !== running.text.replaceAll('\r\n', '\n');

  const show = (found: SettingsProblem[]) => {
    problems = found;
    editor.mark(found);
    const link = (fault: SettingsProblem) => fault.line > 0 && [button(t('Line {0}', fault.line), () => editor.goTo(fault.line), { class: 'link' }), ' '];
    fill(faults, found.map((fault) => fill(problem(), link(fault), textOf(fault))), found.length === 0 && warnings.map((warning) => h('p', { class: 'warning' }, icon('warning'), translated(warning))));
    fill(verdict, found.length > 0 ? badge('bad', t('Errors: {0}', found.length)) : changed() ? badge('warn', t('Not applied yet')) : badge('good', t('In force')));
    if (found.length === 0 && warnings.length > 0) verdict.append(' ', badge('warn', t('Warnings: {0}', warnings.length)));
    applyButton.disabled = revertButton.disabled = !changed();
    if (changed()) sessionStorage.setItem(draftKey, JSON.stringify({ text: text.value, revision }));
    else sessionStorage.removeItem(draftKey);
  };
  const warn = (reply: Warnings) => {
    ({ warnings } = reply);
    show([]);
  };
  const warnOfRunning = () => attempt(() => get<Warnings>('config/warnings').then((reply) => changed() || warn(reply)));
  const take = (settings: Settings) => {
    running = settings;
    ({ text: text.value, revision } = settings);
    show([]);
    warnOfRunning();
  };
  const refused = (error: unknown) => show(problemsOf(error));
  const check = coalesced(() => post<Warnings>('config/warnings', { text: text.value }).then(warn, refused));
  const apply = async () => {
    take((await (await send('PUT', 'config', { text: text.value, revision })).json()) as Settings);
    notify(t('The configuration is applied and saved.'));
  };
  const applyButton = button(t('Apply'), () => void apply().catch(refused), { class: 'primary' });
  const revertButton = button(t('Discard changes'), () => void get<Settings>('config').then(take, refused));

  let pause = 0;
  text.addEventListener('input', () => {
    show(problems);
    clearTimeout(pause);
    pause = window.setTimeout(check, 400);
  });
  text.value = (draft ?? running).text;
  text.readOnly = !session.may('admin');
  show([]);
  if (draft) check();
  else warnOfRunning();
  const section = text.value.split('\n').findIndex((line) => line.startsWith(`${query.get('section') ?? '\n'}:`));
  if (section >= 0) setTimeout(() => editor.goTo(section + 1));
  const actions = session.may('admin') ? [revertButton, applyButton] : h('small', {}, t('Only an administrator can change it.'));
  return h('div', { class: 'page settings' }, card([t('Configuration'), verdict, h('span', { class: 'spacer' }), actions], editor.element, faults));
}
