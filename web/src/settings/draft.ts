// The configuration that is being edited. Its text is the truth, and the forms ask the server to edit it.
import type { ApiEdited } from '../generated/api';
import { HttpError, get, messageOf, post, send } from '../lib/http';
import { coalesced } from '../lib/tasks';
import type { Settings, SettingsProblem } from '../service/api';
import { translated } from '../text/phrases';
import type { Edit, Value } from './values';

/** Unapplied changes outlive a visit to another page, and a new login. */
const storageKey = 'svrec.configuration';

function problemsOf(error: unknown): SettingsProblem[] {
  const listed = error instanceof HttpError ? (error.body as { problems?: SettingsProblem[] } | undefined)?.problems : undefined;
  return listed?.length ? listed : [{ line: 0, key: '', message: messageOf(error) }];
}

export const textOf = ({ key, message }: SettingsProblem) => [key, translated(message)].filter(Boolean).join(': ');

export class Draft {
  text: string;
  /** What the text said when it was last read. Undefined if it is not YAML. */
  values: Value | undefined;
  problems: SettingsProblem[] = [];
  warnings: string[] = [];
  onChange: () => void = () => undefined;
  private revision: string;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private running: Settings,
    readonly editable: boolean,
  ) {
    const kept = editable ? (JSON.parse(sessionStorage.getItem(storageKey) ?? 'null') as Settings | null) : null;
    ({ text: this.text, revision: this.revision } = kept ?? running);
  }

  get changed(): boolean {
    return this.text.replaceAll('\r\n', '\n') !== this.running.text.replaceAll('\r\n', '\n');
  }

  setText(text: string): void {
    this.text = text;
    if (this.changed) sessionStorage.setItem(storageKey, JSON.stringify({ text, revision: this.revision }));
    else sessionStorage.removeItem(storageKey);
    this.onChange();
  }

  /** Waits for the edits that are under way. */
  settled(): Promise<unknown> {
    return this.queue;
  }

  /** Edits run in turn, and each is planned on what those before it have left. */
  edit(plan: (values: Value) => Edit[]): Promise<void> {
    const done = this.queue.then(async () => {
      const { text } = this;
      const edited = await post<ApiEdited>('config/edit', { text, edits: plan(this.values ?? {}) });
      if (this.text !== text) return;
      this.values = edited.values as Value;
      this.setText(edited.text);
      this.check();
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  /** Brings the values up to date with the text. */
  read(): Promise<void> {
    return this.edit(() => []).catch((error: unknown) => {
      this.values = undefined;
      this.refuse(error);
    });
  }

  readonly check = coalesced(() => this.judge());

  /** Asks for the text's faults and warnings. */
  async judge(): Promise<void> {
    const { text } = this;
    try {
      const { warnings } = await (this.changed ? post<{ warnings: string[] }>('config/warnings', { text }) : get<{ warnings: string[] }>('config/warnings'));
      if (this.text !== text) return;
      [this.problems, this.warnings] = [[], warnings];
      this.onChange();
    } catch (error) {
      if (this.text === text) this.refuse(error);
    }
  }

  private refuse(error: unknown): void {
    [this.problems, this.warnings] = [problemsOf(error), []];
    this.onChange();
  }

  async apply(): Promise<void> {
    await this.take((await (await send('PUT', 'config', { text: this.text, revision: this.revision })).json()) as Settings);
  }

  async discard(): Promise<void> {
    await this.settled();
    await this.take(await get<Settings>('config'));
  }

  private take(settings: Settings): Promise<void> {
    [this.running, this.revision, this.problems] = [settings, settings.revision, []];
    this.setText(settings.text);
    return this.read();
  }
}
