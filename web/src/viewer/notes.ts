// What a user enters once: ratios, line data, zones and templates. svrec keeps them, so they hold in any browser.
import type { ViewerRatios, ZoneRelay, ZoneSetting } from '../generated/api';
import { messageOf } from '../lib/http';
import { type Location, type RecordInfo, api } from './api';
import type { Template } from './templates';

/** A relay's zones, with what they were made from. */
export interface Zones {
  relay: ZoneRelay;
  file?: string;
  settings?: ZoneSetting[];
}

interface Kinds {
  ratios: ViewerRatios;
  line: Location;
  zones: Zones;
  template: Template;
  panel_width: number;
}

/** Relays often share their factory name, so the channels' names help to tell them apart. */
export function deviceOf({ parts: [first], analogs }: RecordInfo): string[] {
  let hash = 0;
  for (const letter of analogs.map(({ name }) => name).join('\n')) hash = (Math.imul(hash, 31) + letter.charCodeAt(0)) >>> 0;
  return [first?.station ?? '', first?.recorder ?? '', hash.toString(36)];
}

export const equipmentOf = (info: RecordInfo, group: number) => [...deviceOf(info), info.groups[group]?.name ?? ''];

export class Notes {
  private constructor(private readonly all: Map<string, unknown>) {}

  /** A record opens even if they cannot be read. */
  static async load(problems: string[]): Promise<Notes> {
    try {
      return new Notes(new Map(Object.entries((await api.notes()).notes)));
    } catch (error) {
      problems.push(messageOf(error));
      return new Notes(new Map());
    }
  }

  get<Kind extends keyof Kinds>(kind: Kind, subject: string[]): Kinds[Kind] | undefined {
    return this.all.get(JSON.stringify([kind, ...subject])) as Kinds[Kind] | undefined;
  }

  /** Without a value, forgets. */
  async keep<Kind extends keyof Kinds>(kind: Kind, subject: string[], value?: Kinds[Kind]): Promise<void> {
    const key = JSON.stringify([kind, ...subject]);
    await api.keepNote({ key, value });
    if (value === undefined) this.all.delete(key);
    else this.all.set(key, value);
  }

  get templateNames(): string[] {
    return [...this.all.keys()].flatMap((key) => (key.startsWith('["template",') ? (JSON.parse(key) as string[]).slice(1) : [])).sort();
  }
}
