// One equipment's live phasors, its start conditions and discretes, and the choice of cold standby.
import { colourOf } from '../charts/palette';
import { type Phasor, phasorDiagram, phasorTable } from '../charts/phasors';
import { type Option, type Tone, badge, field, select, table } from '../lib/controls';
import { openDialog } from '../lib/dialog';
import { type Child, fill, h, refresh } from '../lib/dom';
import { quantity } from '../lib/format';
import { send } from '../lib/http';
import { t } from '../lib/i18n';
import type { Bus, Equipment, Measurement } from './api';
import type { Session } from './session';

function phasorsOf(measurement: Measurement | undefined, letter: string, unit: string, zero: number): Phasor[] {
  if (!measurement) return [];
  const largest = Math.max(...measurement.phases.map(({ magnitude }) => magnitude));
  const names = [`${letter}a`, `${letter}b`, `${letter}c`, `3${letter}0`, `${letter}1`, `${letter}2`];
  return [...measurement.phases, ...measurement.sequence].map(({ magnitude, degrees }, place) => ({
    name: names[place] ?? '',
    unit,
    colour: colourOf('ABCN'.charAt(place), place - 4),
    magnitude: measurement.usable ? magnitude : null,
    // The angle of next to nothing is noise.
    degrees: measurement.usable && magnitude > largest / 500 ? ((degrees - zero + 540) % 360) - 180 : null,
  }));
}

function values({ name, voltage, current, frequency, conditions }: Equipment, { discretes }: Bus): Child {
  const zero = [voltage, current].find((measurement) => measurement?.usable)?.phases[0]?.degrees ?? 0;
  const sets = [phasorsOf(voltage, 'U', 'V', zero), phasorsOf(current, 'I', 'A', zero)].filter((set) => set.length > 0);
  const states: Record<string, [Tone, string]> = { active: ['bad', t('picked up')], blocked: ['warn', t('blocked')], no_data: ['warn', t('no data')] };
  const unitOf = (condition: string) => (condition.includes('U') ? 'V' : condition.includes('I') ? 'A' : 'Hz');
  const rows = [
    ...(conditions ?? []).map((condition) => [`${condition.name} ${quantity(condition.setting, unitOf(condition.name))}`, badge(...(states[condition.state] ?? ['idle', t('idle')]))]),
    ...discretes.filter(({ equipment }) => equipment === name).map((discrete) => [discrete.name, [discrete.blocked && [badge('warn', t('blocked')), ' '], discrete.valid ? h('b', {}, discrete.on ? '1' : '0') : badge('warn', t('no data'))]]),
  ];
  return [
    h('figure', {}, h('figcaption', {}, `f = ${quantity(frequency, 'Hz')}`), phasorDiagram(sets.flatMap((set) => set.slice(0, 4)))),
    h('div', { class: 'pair' }, sets.map(phasorTable)),
    rows.length > 0 && table([t('Start conditions and discretes'), { number: t('State') }], rows, { class: 'dense' }),
  ];
}

function standbyChoice(session: Session, equipment: Equipment, quantityName: 'voltage' | 'current'): Child {
  const { choices, source, manual } = equipment[quantityName] ?? {};
  if (!choices?.length) return false;
  const label = quantityName === 'voltage' ? t('Source of the voltage') : t('Source of the current');
  const options: Option<string>[] = [['', manual ? t('automatic') : `${t('automatic')}: ${source ?? ''}`], ...choices.map((name): Option<string> => [name, name])];
  const present = manual ? (source ?? '') : '';
  const control = select(options, present, (chosen) => {
    control.selectedIndex = options.findIndex(([value]) => value === present);
    const run = () => send('PUT', 'standby', { equipment: equipment.name, quantity: quantityName, source: chosen });
    const text = `${equipment.name}: ${source ?? ''} → ${chosen || t('automatic')}`;
    openDialog(label, [h('p', {}, text), h('p', { class: 'note' }, t('The change is journalled, and marked in the records.'))], { action: { label: t('Switch'), run } });
  });
  control.disabled = !session.may('engineer');
  return field(label, control);
}

export function measurementsCard(session: Session): { element: HTMLElement; draw: (bus: Bus) => void } {
  const head = h('h2');
  const standby = h('div', { class: 'fields' });
  const body = h('div', { class: 'controls' });
  const element = h('section', { class: 'card measurements' }, head, standby, body);
  let chosen = '';
  let offered = '';
  const draw = (bus: Bus) => {
    const equipment = bus.equipment.find(({ name }) => name === chosen) ?? bus.equipment[0];
    element.hidden = !equipment;
    if (!equipment) return;
    const names = bus.equipment.map(({ name }): Option<string> => [name, name]);
    if (offered !== JSON.stringify(names)) fill(head, names.length > 1 ? select(names, equipment.name, (name) => (chosen = name), { 'aria-label': t('Equipment') }) : equipment.name);
    offered = JSON.stringify(names);
    const choices = [standbyChoice(session, equipment, 'voltage'), standbyChoice(session, equipment, 'current')];
    refresh(standby, choices.some(Boolean) && h('div', { class: 'fields', 'data-equipment': equipment.name }, choices));
    refresh(body, values(equipment, bus));
  };
  return { element, draw };
}
