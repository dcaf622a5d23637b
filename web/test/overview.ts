// The first screen's bays and alarms, with live publishers on a virtual cable.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually, picture, says, shows } from './support/browser';
import { markup } from './support/record';
import { serve } from './support/station';
import { binary, needing, scratch, start, stop } from './support/svrec';

const configuration = `data_dir: .
station: {name: West 220 kV, frequency: 50}
capture: {interfaces: [bus-a], max_delay: 300ms}
sources:
  - {name: west, primary: MU01, backup: MU02, rate: 4000}
  - {name: north, primary: MU03, rate: 4000}
equipment:
  - {name: Line West, kv: 220, voltage: west, current: west}
  - {name: ${JSON.stringify(markup)}, kv: 220, voltage: north, current: north}
discretes:
  - {name: Position, equipment: Line West, kind: Status_Breaker, goose: {gocb: relay, index: 0}}
  - {name: Position, equipment: ${JSON.stringify(markup)}, role: breaker, goose: {gocb: relay, index: 1}}
pdc: {inputs: [{idcode: 1, listen: "127.0.0.1:4713"}]}
collect: [{name: relay, folder: not-mounted, alarm_after: 1h}]
http: {listen: "127.0.0.1:0"}
`;
const scenario = `publishers: [{svid: MU01, asdus: 8}, {svid: MU02, asdus: 8, quality: invalid}]
goose: [{gocb: relay, signals: [{name: west, value: true}, north]}]
steps: [{duration: 600s, channels: {I: {rms: 400, angle: -60}, U: {rms: 127000, angle: 0}}}]
`;

test('the first screen', needing(process.env.TEST_BUS === '1', 'a network namespace: run make web-test'), async (t) => {
  const folder = join(scratch, 'overview');
  mkdirSync(folder);
  writeFileSync(join(folder, 'svrec.yaml'), configuration);
  writeFileSync(join(folder, 'bus.yaml'), scenario);
  const open = await serve(t, join(folder, 'svrec.yaml'));
  const units = start(binary, ['simulate', 'overview/bus.yaml', '-i', 'sender-a', '--no-simulate-bit']);
  t.after(() => stop(units));
  const page = await open(t, 'anna');
  const bays = page.locator('.bays tbody tr');

  await t.test('shows each bay’s load and breaker', async () => {
    const cells = bays.first().locator('td');
    await shows(cells.nth(1), 400, 1);
    await shows(cells.nth(2), (3 * 127 * 400 * 0.5) / 1000, 0.2);
    await shows(cells.nth(3), 220, 0.2);
    await says(cells.nth(4), /^closed$/);
    await says(bays.last(), /no data[^]*open/);
    assert.equal(await bays.last().locator('.bay').innerText(), markup);
  });

  await t.test('gives each alarm its bay, cause and action, the worst first', async () => {
    await says(page.locator('.alarm').first(), /No samples[^]*north has no usable publisher[^]*would not be measured[^]*What to do: Check the merging units/);
    await says(page.locator('.alarms'), /No samples[^]*Bad quality\s+Line West[^]*MU02 of west[^]*Read the unit's own alarms/);
    await picture(page, 'alarms');
  });

  await t.test('tells of a PMU and a device that fail and have no alarm', async () => {
    await says(page.locator('.peer'), /Collection of records: relay[^]*not-mounted[^]*Concentrator\s+inputs with no data: 1 of 1/);
  });

  await t.test('leads from an alarm to its source and to its bay', async () => {
    const alarm = page.locator('.alarm', { hasText: 'MU02 of west' });
    await page.setViewportSize({ width: 1366, height: 400 });
    await alarm.getByRole('link', { name: /MU02 of west/ }).click();
    await eventually(async () => assert.ok(((await page.locator('#sources').boundingBox())?.y ?? Infinity) < 100));
    await alarm.getByRole('link', { name: 'Line West' }).click();
    await says(page.locator('.heading'), /Line West[^]*closed/);
    await says(page.locator('.alarms'), /^(?![^]*north has)[^]*MU02 of west/);
  });

  await t.test('words them in Russian', async (t) => {
    const russian = await open(t, 'boris', '', 'ru');
    await says(russian.locator('.alarm').first(), /Нет отсчётов[^]*north: нет исправного потока[^]*Что делать: Проверьте питание/);
    await picture(russian, 'alarms-ru');
  });
});
