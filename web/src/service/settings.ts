// The configuration, by forms or as YAML. Both edit one draft, which is checked as it changes.
import { badge, button, card, note, problem } from '../lib/controls';
import { fill, h } from '../lib/dom';
import { get } from '../lib/http';
import { t } from '../lib/i18n';
import { attempt } from '../lib/tasks';
import { Draft, textOf } from '../settings/draft';
import { Editor } from '../settings/editor';
import { FormView, dotted, patch } from '../settings/form';
import { formOf, forms } from '../settings/forms';
import { adoptPublishers, importSCL } from '../settings/imports';
import { openPreview, warningLines } from '../settings/preview';
import { reportView } from '../settings/report';
import { itemsIn, valueAt } from '../settings/values';
import type { Settings, SettingsProblem } from './api';
import type { Session } from './session';

class SettingsPage {
  readonly element: HTMLElement;
  private readonly editor = new Editor();
  private readonly report;
  private readonly tabs = h('div', { class: 'sections' });
  private readonly body = h('div', { class: 'body' });
  private readonly verdict = h('span');
  private readonly faults = h('div', { class: 'faults' });
  private readonly applyButton = button(t('Apply'), () => attempt(() => this.preview()), { class: 'primary' });
  private readonly revertButton = button(t('Discard changes'), () => attempt(() => this.draft.discard().then(this.reopen)));
  private form: FormView | undefined;
  /** A form's id, yaml or report. */
  private tab = 'station';

  constructor(
    private readonly session: Session,
    private readonly draft: Draft,
  ) {
    this.report = reportView(draft, (section, name) => void this.open(section, this.listed(section).findIndex((item) => valueAt(item, ['name']) === name)));
    const { text } = this.editor;
    text.readOnly = !draft.editable;
    let pause = 0;
    text.addEventListener('input', () => {
      draft.setText(text.value);
      clearTimeout(pause);
      pause = window.setTimeout(draft.check, 400);
    });
    // A field reaches the draft only when it is left, which a click on a disabled button would not do.
    this.body.addEventListener('input', (event) => {
      if (event.target instanceof Element && event.target.closest('.sheet')) this.applyButton.disabled = this.revertButton.disabled = false;
    });
    draft.onChange = () => this.mark();
    const imports = [button(t('Import an SCD'), () => importSCL(draft, this.reopen)), button(t('Adopt from the bus'), () => attempt(() => adoptPublishers(draft, this.reopen)))];
    const actions = draft.editable ? [imports, this.revertButton, this.applyButton] : h('small', {}, t('Only an administrator can change it.'));
    const heading = [t('Configuration'), this.verdict, h('span', { class: 'spacer' }), actions];
    this.element = h('div', { class: 'page settings' }, card(heading, h('div', { class: 'panes' }, this.tabs, this.body), this.faults));
  }

  private listed(list: string) {
    return itemsIn(valueAt(this.draft.values ?? {}, list.split('.')));
  }

  private readonly reopen = () => void this.open(this.tab, this.form?.chosen);

  async open(tab: string, item = 0): Promise<void> {
    const form = forms.find(({ id }) => id === tab);
    this.tab = tab;
    this.form = undefined;
    fill(this.body);
    await this.draft.read();
    if (this.tab !== tab) return;
    this.form = form && this.draft.values !== undefined ? new FormView(this.draft, form, item) : undefined;
    this.editor.text.value = this.draft.text;
    const unreadable = note(t('The forms cannot read this text. Mend it in the YAML.'));
    fill(this.body, form ? (this.form?.element ?? unreadable) : tab === 'report' ? this.report.element : this.editor.element);
    this.mark();
  }

  private faultLink({ key, line }: SettingsProblem) {
    const form = this.tab === 'yaml' ? undefined : formOf(dotted(key));
    const item = form?.list ? Number.parseInt(dotted(key).slice(form.list.length + 1)) || 0 : 0;
    if (form) return [button(t(form.title), () => void this.open(form.id, item), { class: 'link' }), ' '];
    return line > 0 && [button(t('Line {0}', line), () => void this.open('yaml').then(() => this.editor.goTo(line)), { class: 'link' }), ' '];
  }

  private mark(): void {
    const { problems, warnings, changed } = this.draft;
    const tab = (id: string, label: string, count = 0) => {
      const faulty = problems.some(({ key }) => formOf(dotted(key))?.id === id);
      return button([h('span', {}, label), count > 0 && h('small', { 'aria-hidden': true }, String(count))], () => void this.open(id), { 'aria-current': id === this.tab, class: faulty && 'faulty' });
    };
    const formTabs = forms.map(({ id, title, list }) => tab(id, t(title), list ? this.listed(list).length : 0));
    patch(this.tabs, [...formTabs, h('hr'), tab('report', t('Commissioning report')), tab('yaml', 'YAML')]);
    if (this.tab === 'yaml') this.editor.mark(problems);
    this.form?.mark();
    this.report.mark();
    fill(this.faults, problems.map((fault) => fill(problem(), this.faultLink(fault), textOf(fault))), warningLines(warnings));
    const state = problems.length > 0 ? badge('bad', t('Errors: {0}', problems.length)) : changed ? badge('warn', t('Not applied yet')) : badge('good', t('In force'));
    fill(this.verdict, state, warnings.length > 0 && [' ', badge('warn', t('Warnings: {0}', warnings.length))]);
    this.applyButton.disabled = this.revertButton.disabled = !changed && !this.body.querySelector('.sheet input:focus');
  }

  private async preview(): Promise<void> {
    await this.draft.settled();
    await this.draft.judge();
    if (this.draft.problems.length > 0) throw new Error(t('Mend the errors first.'));
    if (this.draft.changed) await openPreview(this.session, this.draft, this.reopen);
  }
}

export async function settingsPage(session: Session, query: URLSearchParams): Promise<HTMLElement> {
  const page = new SettingsPage(session, new Draft(await get<Settings>('config'), session.may('admin')));
  await page.open(formOf(query.get('section') ?? '')?.id ?? 'station');
  return page.element;
}
