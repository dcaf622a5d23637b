// A COMTRADE record of known values, written here so that no code of svrec has a hand in it.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratch } from './svrec';

export const markup = '<img src=x onerror=alert(1)>';

type Sinusoid = [rms: number, degrees: number, order?: number];

/**
 * 0.2 s of load at 127 kV and 400 A, then for 0.1 s a fault from A to earth, then 0.2 s of load. In the fault Ia is
 * 5 kA at −80° with no other current, and Ua is what 30 km of the line in `line` give. Ub has 10 % of fifth harmonic.
 */
export const line = { 'Length of the line, km': 100, R1: 0.4 / Math.tan((80 * Math.PI) / 180), X1: 0.4, R0: 1 / Math.tan((80 * Math.PI) / 180), X0: 1 };
export const faultVoltage = (5000 * 30 * ((2 * 0.4 + 1) / 3)) / Math.sin((80 * Math.PI) / 180);

const channels: [name: string, load: Sinusoid[], fault: Sinusoid[]][] = [
  ['Ua', [[127e3, 0]], [[faultVoltage, 0]]],
  ['Ub', [[127e3, -120], [12.7e3, 0, 5]], [[127e3, -120]]],
  ['Uc', [[127e3, 120]], [[127e3, 120]]],
  ['Ia', [[400, -30]], [[5000, -80]]],
  ['Ib', [[400, -150]], []],
  ['Ic', [[400, 90]], []],
];

export function writeRecord(name: string, { station = 'West', rate = 4000, second = 0 } = {}): string {
  const samples = rate / 2;
  const clock = (after: number) => `14/03/2025,09:30:${(second + after).toFixed(6).padStart(9, '0')}`;
  const cfg = [
    `${station},Recorder,1999`,
    '8,6A,2D',
    ...channels.map(([id], index) => `${index + 1},${id},${id.charAt(1).toUpperCase()},Line,${index < 3 ? 'V,4' : 'A,0.1'},0,0,-99999,99998,${index < 3 ? 2200 : 1000},1,P`),
    `1,Trip ${markup},,,0`,
    '2,Spare,,,0',
    ...['50', '1', `${rate},${samples}`, clock(0), clock(0.2), 'ASCII', '1'],
  ];
  const rows = Array.from({ length: samples }, (_, row) => {
    const time = row / rate;
    const sum = (parts: Sinusoid[]) => parts.reduce((total, [rms, degrees, order = 1]) => total + Math.SQRT2 * rms * Math.cos(Math.PI * (100 * order * time + degrees / 180)), 0);
    const values = channels.map(([, load, fault], index) => Math.round(sum(time >= 0.2 && time < 0.3 ? fault : load) / (index < 3 ? 4 : 0.1)));
    return [row + 1, Math.round(time * 1e6), ...values, Number(time >= 0.225 && time < 0.3), 0].join();
  });
  writeFileSync(join(scratch, `${name}.cfg`), `${cfg.join('\r\n')}\r\n`);
  writeFileSync(join(scratch, `${name}.dat`), `${rows.join('\r\n')}\r\n`);
  return join(scratch, `${name}.cfg`);
}
