// A distance protection's zones: typed in, read from a RIO file, or taken from the configuration.
import type { ZoneSetting, ZoneZone } from '../generated/api';
import { button, checkbox, field, note, numberInput, problem, select, table } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { h } from '../lib/dom';
import { t } from '../lib/i18n';
import { icon } from '../lib/icons';
import { attempt } from '../lib/tasks';
import { type Loci, api } from './api';
import { type Zones, equipmentOf } from './notes';
import type { View } from './view';

const settableZones = 5;
const largestFile = 1 << 20;

/** Those that the user entered for the equipment in sight, else the configuration's. */
export async function zonesOf({ info, layout, notes }: View): Promise<Zones | undefined> {
  const settings = info.groups[layout.group]?.zones;
  return notes.get('zones', equipmentOf(info, layout.group)) ?? (settings && { settings, relay: await api.zones({ settings }) });
}

/** What one of the relay's ohms is in the picture. Undefined if neither the record nor the RIO file has the ratios. */
export function scaleOf({ relay }: Zones, { primary_ohm, ratio }: Loci): number | undefined {
  if (!relay.secondary) return primary_ohm;
  return primary_ohm * (ratio || (relay.ratio ?? 0)) || undefined;
}

export const measures = ({ loops }: ZoneZone, loop: string) => ['all', loop, loop.endsWith('0') ? 'earth' : 'between'].includes(loops);

export function holds({ outline }: ZoneZone, [r, x]: [number, number]): boolean {
  const crossings = outline.filter(([r1, x1], place) => {
    const [r2, x2] = outline.at(place - 1) ?? [r1, x1];
    return x1 > x !== x2 > x && r < r1 + ((x - x1) * (r2 - r1)) / (x2 - x1);
  });
  return crossings.length % 2 === 1;
}

async function inBase64(file: File): Promise<string> {
  if (file.size > largestFile) throw new Error(t('The file is too large for a RIO file.'));
  return btoa(Array.from(new Uint8Array(await file.arrayBuffer()), (byte) => String.fromCharCode(byte)).join(''));
}

function settingRow(setting: ZoneSetting) {
  const box = (key: 'reach' | 'angle' | 'r' | 'r_earth', label: string) =>
    numberInput(setting[key] || undefined, (value) => (setting[key] = value ?? 0), { 'aria-label': `${setting.name}: ${label}` });
  const reverse = checkbox('', setting.reverse ?? false, (on) => (setting.reverse = on));
  reverse.firstElementChild?.setAttribute('aria-label', `${setting.name}: ${t('Reverse')}`);
  return [setting.name, box('reach', t('Reach, Ω')), box('angle', t('Angle, °')), box('r', t('R, Ω')), box('r_earth', t('R to earth, Ω')), reverse];
}

export function showZones(view: View, current: Zones | undefined, changed: () => void): void {
  const { info, layout, notes } = view;
  const subject = equipmentOf(info, layout.group);
  const [resistance = 0, reactance = 0] = view.line?.z1 ?? [];
  const angle = reactance > 0 ? Math.round((Math.atan2(reactance, resistance) * 180) / Math.PI) : 80;
  const settings = structuredClone(current?.settings ?? []);
  for (let number = 1; settings.length < settableZones; number++) {
    if (!settings.some(({ name }) => name === `Z${number}`)) settings.push({ name: `Z${number}`, reach: 0, angle });
  }
  let secondary = current?.settings ? current.relay.secondary : false;
  const failure = problem();
  const keep = async (zones?: Zones) => {
    await notes.keep('zones', subject, zones);
    dialog.close();
    changed();
  };
  const run = async () => {
    const filled = settings.filter(({ reach, r, r_earth }) => [reach, r, r_earth].some(Boolean));
    if (filled.length === 0) throw new Error(t('Enter the reach of at least one zone.'));
    await keep({ settings: filled, relay: await api.zones({ settings: filled, secondary }) });
  };
  const chooseFile = () => {
    const input = h('input', { type: 'file', accept: '.rio' });
    const read = async (file?: File) => file && keep({ file: file.name, relay: await api.zones({ rio: await inBase64(file) }) });
    input.addEventListener('change', () => attempt(() => read(input.files?.[0]), (message) => (failure.textContent = message)));
    input.click();
  };
  const columns = [t('Zone'), ...[t('Reach, Ω'), t('Angle, °'), t('R, Ω'), t('R to earth, Ω')].map((number) => ({ number })), t('Reverse')];
  const content = [
    table(columns, settings.map(settingRow), { class: 'dense zone-settings' }),
    note(t('Without R, a zone is a mho circle with that diameter. With R, it is a polygon that reaches that X.')),
    field(t('The ohms are'), select([[false, t('Primary')], [true, t('Secondary')]], secondary, (chosen) => (secondary = chosen))),
    failure,
  ];
  const buttons = [button([icon('open'), t('RIO file…')], chooseFile), notes.get('zones', subject) && button(t('Forget'), () => attempt(() => keep()))];
  const dialog = openDialog(t('Distance zones'), content, { buttons, action: { label: t('Apply'), run } });
}
