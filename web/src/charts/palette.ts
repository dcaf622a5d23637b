import { language } from '../lib/i18n';

export const ink = { text: '#1c2430', muted: '#5d6877', grid: '#e9ecf1', axis: '#c5ccd6', paper: '#ffffff', mark: '#7a3fb0', state: '#35506f' };
export const chartFont = '11px Inter, system-ui, sans-serif';

const [red, yellow, green, blue, grey] = ['#d1342f', '#cf9400', '#1c9448', '#2366d1', '#59636f'];

/** Yellow, green and red in Russia; red, yellow and blue in English-speaking practice. */
const phaseColours = new Map(
  Object.entries(language === 'ru' ? { A: yellow, B: green, C: red, N: blue } : { A: red, B: yellow, C: blue, N: grey }),
);
const otherColours = ['#0e7f8c', '#8a4bbd', '#c4571a', '#3d4a5c', '#b83280', '#5f7d16'];

export const dashes = { solid: [], dashed: [7, 3], dotted: [2, 3], chain: [9, 3, 2, 3] } satisfies Record<string, number[]>;
export type Dash = keyof typeof dashes;
const dashOrder = Object.keys(dashes) as Dash[];

/** A phase's colour, or for any other signal the colour of its place among its neighbours. */
export function colourOf(phase: string, place: number): string {
  return phaseColours.get(phase) ?? otherColours[place % otherColours.length] ?? grey;
}

export function dashOf(place: number): Dash {
  return dashOrder[place % dashOrder.length] ?? 'solid';
}
