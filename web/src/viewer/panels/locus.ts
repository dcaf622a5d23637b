// Impedance loci over the time in sight.
import { locusDiagram } from '../../charts/locus';
import { colourOf, dashOf } from '../../charts/palette';
import { swatch } from '../../charts/swatch';
import type { ZoneZone } from '../../generated/api';
import { type Option, button, field, iconButton, note, problem, segments, select, table } from '../../lib/controls';
import { type Child, fill, h, rebuild } from '../../lib/dom';
import { absent, quantity } from '../../lib/format';
import { t } from '../../lib/i18n';
import { coalesced } from '../../lib/tasks';
import { type Loci, type Loop, api } from '../api';
import { signalOptions, terminalOf } from '../derived';
import { type Zones, equipmentOf } from '../notes';
import type { View } from '../view';
import { holds, measures, scaleOf, showZones, zonesOf } from '../zones';

type Kind = 'earth' | 'between' | 'chosen';
type NamedLoop = Loop & { name: string };

const phases = ['A', 'B', 'C'];

function loopsOf(view: View, kind: Kind, chosen: Loop): NamedLoop[] {
  const { voltages, currents } = terminalOf(view);
  if (kind === 'chosen' || !voltages || !currents) return [{ name: 'Z', voltage: view.signal(chosen.voltage).expression, current: view.signal(chosen.current).expression }];
  const between = (values: string[], phase: number) => `${values[phase] ?? ''} - ${values[(phase + 1) % 3] ?? ''}`;
  return phases.map((name, phase) =>
    kind === 'earth'
      ? { name: `${name}0`, voltage: voltages[phase] ?? '', current: currents[phase] ?? '', residual: currents.join(' + ') }
      : { name: name + (phases[(phase + 1) % 3] ?? ''), voltage: between(voltages, phase), current: between(currents, phase) },
  );
}

/** The zones that measure any of the loops, in the ohms of the picture. */
function zonesFor(zones: Zones, reply: Loci, loops?: NamedLoop[]): ZoneZone[] {
  const scale = scaleOf(zones, reply) ?? 1;
  const measuring = zones.relay.zones.filter((zone) => loops?.some(({ name }) => measures(zone, name)) ?? true);
  return measuring.map((zone) => ({ ...zone, outline: zone.outline.map(([r, x]) => [r * scale, x * scale]) }));
}

function cautionsOn(zones: Zones, reply: Loci): Child {
  const { skipped } = zones.relay;
  return [
    scaleOf(zones, reply) === undefined && note(t('Neither the record nor the zones have ratios, so the record’s values are taken as secondary.')),
    skipped && problem(t('These zones cannot be drawn: {0}.', skipped.join(', '))),
  ];
}

/** Enough to hold the line, the zones' reactances and the nearest loop at cursor 1. */
function usualReach({ loci, line }: Loci, zones: ZoneZone[]): number {
  const nearest = Math.min(...loci.flatMap(({ cursors: [point] }) => (point ? [Math.hypot(...point)] : [])));
  return Math.max(...zones.map(({ outline }) => 1.15 * Math.max(...outline.map(([, x]) => x))), line ? 1.25 * Math.hypot(...line) : 0, Number.isFinite(nearest) ? 2 * nearest : 0) || 100;
}

export function locusPanel(view: View, signal: AbortSignal): Child {
  const { voltages, currents } = terminalOf(view);
  const options = signalOptions(view);
  const first = (unit: string) => options.find(([id]) => view.signal(id).unit === unit)?.[0] ?? 'A1';
  const chosen: Loop = { voltage: first('V'), current: first('A') };
  const kinds: Option<Kind>[] = voltages && currents ? [['earth', t('To earth')], ['between', t('Between phases')], ['chosen', t('Other')]] : [];
  let kind: Kind = kinds.length === 0 ? 'chosen' : /^[ABC]{2}/.test(view.fault?.type ?? '') ? 'between' : 'earth';
  let reach: number | undefined;
  let zoning: Promise<Zones | undefined> | undefined;
  const controls = h('div', { class: 'controls' });
  const output = h('div', { class: 'controls' });

  const sourceOf = ({ file }: Zones) => file ?? (view.notes.get('zones', equipmentOf(view.info, view.layout.group)) ? t('Zones as entered') : t('Zones from the configuration'));

  const update = coalesced(
    async () => {
      const { window: [from, to], cursors } = view.layout;
      const { line } = view;
      const zones = await (zoning ??= zonesOf(view));
      const earth = zones?.relay.earth;
      const loops = loopsOf(view, kind, chosen);
      const reply = await api.loci({ ...view.scope, loops: loops.map(({ voltage, current, residual }) => ({ voltage, current, residual })), line, earth, from, to, cursors });
      const loci = reply.loci.map((locus, place) => ({ ...locus, name: loops[place]?.name ?? '', colour: colourOf(phases[place] ?? '', place), dash: dashOf(place) }));
      const drawn = zones ? zonesFor(zones, reply, kind === 'chosen' ? undefined : loops) : [];
      const zoneOf = (loop: string, point?: [number, number] | null) => drawn.filter((zone) => point && (kind === 'chosen' || measures(zone, loop)) && holds(zone, point)).map(({ name }) => name);
      reach ??= usualReach(reply, drawn);
      const shown = reach;
      const zoom = (factor: number) => () => change(shown * factor);
      const rows = loci.map(({ name, colour, dash, cursors: [point] }) => [
        h('span', { class: 'named' }, swatch(colour, dash), name),
        ...(point ?? [null, null]).map((ohms) => (ohms === null ? absent : quantity(ohms, 'Ω'))),
        ...(zones ? [zoneOf(name, point).join(', ') || absent] : []),
      ]);
      rebuild(
        output,
        h('div', { class: 'zoomable' }, locusDiagram(loci, reply.line, drawn, shown), iconButton('zoomIn', t('Zoom in'), zoom(0.5)), iconButton('zoomOut', t('Zoom out'), zoom(2))),
        table([t('At cursor 1'), { number: 'R' }, { number: 'X' }, ...(zones ? [t('Zone')] : [])], rows, { class: 'dense' }),
        h('div', { class: 'zone-source' }, button(t('Zones…'), () => showZones(view, zones, rezone)), zones && h('small', {}, sourceOf(zones))),
        zones && cautionsOn(zones, reply),
        kind === 'earth' && note(earth ? t('Compensated for 3I0 with the relay’s factors.') : line ? t('Compensated for 3I0 with the line’s Z0 and Z1.') : t('Not compensated for 3I0: enter the line under Location.')),
      );
    },
    (message) => fill(output, problem(message)),
  );
  const change = (newReach?: number) => {
    reach = newReach;
    update();
  };
  const rezone = () => {
    zoning = undefined;
    change();
  };
  const picker = (label: string, part: 'voltage' | 'current') =>
    field(label, select(options, chosen[part], (id) => {
      chosen[part] = id;
      change();
    }));
  const use = (wanted: Kind) => {
    kind = wanted;
    rebuild(controls, kinds.length > 0 && segments(t('Loops'), kinds, kind, use), kind === 'chosen' && [picker(t('Voltage'), 'voltage'), picker(t('Current'), 'current')]);
    change();
  };
  view.watch(['secondary'], signal, () => use(kind));
  view.watch(['window', 'cursors', 'styles'], signal, update);
  return [controls, output];
}
