// Two lines have faults within seconds: West trips, North trips in its dead time, and West recloses onto its fault.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { picture, press, says, shows, visit } from './support/browser';
import { scratch, svrec, view } from './support/svrec';
import { choose, rowOf, tab } from './support/viewer';

const configuration = `station: {name: Central, recorder: RAS-1, frequency: 50}
sources: [{name: west, primary: MU01, rate: 4000}, {name: north, primary: MU03, rate: 4000}]
equipment:
  - {name: Line West, voltage: west, current: west, triggers: {I1>: 800}, line: &line {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}}
  - {name: Line North, voltage: north, current: north, triggers: {I1>: 800}, line: *line}
`;
const scenario = `publishers: [MU01, {svid: MU03, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}]
steps:
  - {duration: 1s, channels: {I2: {rms: 300, angle: -15}, U2: 127000}}
  - {duration: 80ms, fault: {type: A0, km: 42}}
  - {duration: 2s, breaker: open}
  - {duration: 80ms, channels: {Ib2: {rms: 9000, angle: -200}, Ub2: 60000}}
  - {duration: 2s, channels: {I2: 0, U2: 127000}}
  - {duration: 80ms, breaker: closed}
  - {duration: 1s, breaker: open}
`;

test('a record opens on its own fault, joined with its own incident', async (t) => {
  writeFileSync(join(scratch, 'two-lines.yaml'), configuration);
  writeFileSync(join(scratch, 'two-faults.yaml'), scenario);
  await svrec(['simulate', 'two-faults.yaml', '-o', 'two-faults.pcapng']);
  const { records } = JSON.parse(await svrec(['replay', 'two-faults.pcapng', '-c', 'two-lines.yaml', '-o', 'two-lines', '--json'])) as { records: { path: string }[] };
  const [first = '', north = '', reclosure = ''] = records.map(({ path }) => path);
  // The service lists the latest first.
  const page = await visit(t, await view(first, reclosure, north));
  const headline = page.locator('.headline');
  const faults = page.getByRole('group', { name: 'Faults close in time' }).getByRole('link');

  await says(headline, /A0[^]*Line West/);
  await says(page.locator('.notice'), /2 records of this incident/);
  await tab(page, 'Location');
  await says(page.locator('.outcome'), /Inception[^]*Failed reclosure/);
  await says(faults, /Line West\s+A0[^]*Line North\s+B0[^]*Line West\s+A0.*repeated/);
  await picture(page, 'incident');
  await press(page, 'Report');
  await says(page.locator('.report'), /Source:? +RAS-1 \(merged records\)/);
  assert.doesNotMatch(await page.locator('.report').innerText(), /Source.*ПО/);
  await press(page.getByRole('dialog'), 'Close');

  await t.test('a template fits another line', async () => {
    await choose(page, 'Arrange', 'By phase');
    await choose(page, 'Derive', 'Power: P, Q, S');
    await choose(page, 'Templates', 'Save as a template…');
    await page.getByLabel('Name of the template').fill('Phases');
    await press(page.getByRole('dialog'), 'Save');
    await faults.nth(1).click();
    await says(headline, /B0[^]*Line North/);
    assert.equal(await page.locator('.notice').count(), 0);
    await choose(page, 'Templates', 'Phases');
    await says(page.locator('.scroller .legend').first(), /Line North\s+Ua[^U]*$/);
    await rowOf(page, 'X1').waitFor({ state: 'attached' });
  });

  await faults.nth(2).click();
  await says(headline, /A0[^]*Line West/);
  await shows(page.locator('.corner .time').first(), 4200, 50);
  await press(page, 'Русский');
  await says(headline, /км/);
  await picture(page, 'incident-ru');
});

test('without a fault, or before a large record is analysed, it opens on the channels that moved', async (t) => {
  writeFileSync(join(scratch, 'two-lines.yaml'), configuration);
  writeFileSync(join(scratch, 'load-step.yaml'), `${scenario.split('\n').slice(0, 3).join('\n')}\n  - {duration: 300ms, channels: {I2: {rms: 600, angle: -15}}}\n`);
  await svrec(['simulate', 'load-step.yaml', '-o', 'load-step.pcapng']);
  const { records } = JSON.parse(await svrec(['replay', 'load-step.pcapng', '-c', 'two-lines.yaml', '-o', 'load-step', '--all', '--json'])) as { records: { path: string }[] };
  const page = await visit(t, await view(records[0]?.path ?? ''));
  const titles = page.locator('.scroller .legend .title');
  await says(titles, /^Line North\nLine North$/);

  // The server's answers for a large record: first without the analysis, and with it when the test lets it.
  let release: (value?: unknown) => void = () => undefined;
  const analysed = new Promise((resolve) => (release = resolve));
  await page.route('**/viewer/describe', async (route) => {
    const { hurry } = route.request().postDataJSON() as { hurry: boolean };
    if (!hurry) await analysed;
    await route.fulfill({ json: { ...((await (await route.fetch()).json()) as object), pending: hurry } });
  });
  await page.reload();
  await says(page.locator('.headline'), /analysing/);
  await page.locator('.row.drawn').first().waitFor();
  await press(page, 'RMS');
  await page.waitForURL(/mode=/);
  release();
  await says(page.locator('.headline'), /no fault found/);
  await says(page.locator('.toolbar [aria-pressed=true]'), /RMS/);
});
