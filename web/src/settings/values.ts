// What a configuration says, and the edits that change it.
export type Value = string | Value[] | { [key: string]: Value };
export type Path = readonly string[];

export interface Edit {
  path: Path;
  /** Null takes the key out. */
  value: Value | null;
}

/** The key that a plain word stands for, as `primary: MU01` does for `primary: {svid: MU01}`. */
const shorthands: [place: RegExp, key: string][] = [
  [/^sources\.\d+\.(primary|backup)$/, 'svid'],
  [/^sources\.\d+\.channels\.\d+$/, 'name'],
  [/\.standby\.\w+\.\d+$/, 'source'],
  [/\.triggers$/, 'preset'],
  [/\.triggers\.[^.]+$/, 'setting'],
  [/^collect\.\d+\.mms$/, 'address'],
  [/\.webhook$/, 'url'],
];

const shorthandOf = (path: Path) => shorthands.find(([place]) => place.test(path.join('.')))?.[1];

export const keysOf = (value: Value | undefined) => (typeof value === 'object' ? Object.keys(value) : []);

export const textIn = (value: Value | undefined) => (typeof value === 'string' ? value : '');

/** A plain word is a list of one. */
export const itemsIn = (value: Value | undefined): Value[] => (Array.isArray(value) ? value : value ? [value] : []);

export function valueAt(root: Value, path: Path): Value | undefined {
  let value: Value | undefined = root;
  for (const [depth, step] of path.entries()) {
    if (typeof value === 'string') value = step === shorthandOf(path.slice(0, depth)) ? value : undefined;
    else value = Object.entries<Value>(value ?? {}).find(([key]) => key.toLowerCase() === step.toLowerCase())?.[1];
  }
  return value;
}

/** The edits that give a key a value. They keep a shorthand where it will do, and spell it out where it will not. */
export function setting(root: Value, path: Path, value: Value): Edit[] {
  const edits: Edit[] = [];
  for (let depth = 1; depth < path.length; depth++) {
    const above = path.slice(0, depth);
    const [key, present] = [shorthandOf(above), valueAt(root, above)];
    if (key === undefined || typeof present === 'object') continue;
    if (depth === path.length - 1 && key === path[depth]) return [...edits, { path: above, value }];
    if (present) edits.push({ path: above, value: { [key]: present } });
  }
  return [...edits, { path, value }];
}

/** The edit that takes a key out, with the sections that it leaves empty, but none of the first `kept` steps of its path. */
export function clearing(root: Value, path: Path, kept: number): Edit[] {
  if (valueAt(root, path) === undefined) return [];
  let gone = path;
  while (gone.length > kept + 1 && keysOf(valueAt(root, gone.slice(0, -1))).length <= 1) gone = gone.slice(0, -1);
  const above = gone.slice(0, -1);
  return [typeof valueAt(root, above) === 'string' ? { path: above, value: {} } : { path: gone, value: null }];
}

/** The keys that name an item of each list. */
const referrers: Record<string, RegExp> = {
  sources: /^(equipment\.\d+\.(voltage|current(\.\d+)?|standby\.\w+\.\d+(\.source)?)|goose_out\.sources(\.\d+)?)$/i,
  equipment: /^((discretes|notify|pdc\.inputs|sources\.\d+\.channels|record\.groups)\.\d+\.equipment(\.\d+)?|equipment\.\d+\.line\.parallel)$/i,
  discretes: /^equipment\.\d+\.standby\.\w+\.\d+\.when$/i,
  'pdc.inputs': /^pdc\.(outputs\.\d+|iec104)\.(forward|inputs(\.\d+)?)$/i,
};

/** What follows an item's name in the signal of an IEC 104 point. */
const signalKinds: Record<string, RegExp> = { sources: /^:(failed|backup)$/i, equipment: /^:(type|distance|current|outcome)$/i };

/** The edits that make whatever names an item follow its new name. */
export function renaming(root: Value, list: Path, from: string, to: string): Edit[] {
  const referrer = referrers[list.join('.')];
  const namesakes = itemsIn(valueAt(root, list)).filter((item) => valueAt(item, ['name']) === from);
  if (!referrer || namesakes.length !== 1) return [];
  const visit = (value: Value, path: Path): Edit[] => {
    if (typeof value !== 'string') return Object.entries(value).flatMap(([key, inner]) => visit(inner, [...path, key]));
    const [key, rest] = [path.join('.'), value.slice(from.length)];
    const isSet = list[0] === 'sources' && /^\/\d+$/.test(rest); // as in bay/2
    const isSignal = /^iec104\.points\.\d+\.signal$/i.test(key) && signalKinds[list.join('.')]?.test(rest);
    return value.startsWith(from) && (isSignal || (referrer.test(key) && (rest === '' || isSet))) ? [{ path, value: to + rest }] : [];
  };
  return visit(root, []);
}
