// Records of svrec's own. In the demo, the primary publisher dies during the fault.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually, picture, press, says, shows, visit } from './support/browser';
import { postFromElsewhere } from './support/elsewhere';
import { demoRecord, scratch, view } from './support/svrec';
import { rowOf, tab } from './support/viewer';

test('our own record shows its fault and who supplied each stretch', async (t) => {
  const url = await view(await demoRecord('demo'));
  const page = await visit(t, url);
  await says(page.locator('.headline'), /A0[^]*Line West/);
  await shows(page.locator('.summary .distance'), 42, 1.2);
  await says(page.locator('.summary .interval'), /^3\d\.\d–[45]\d\.\d.km$/);
  await says(page.locator('.band-key'), /backup/);
  await page.locator('.row.drawn').first().waitFor();
  await picture(page, 'viewer');

  // The backup's lane is blue, and the primary's before it is not.
  const laneIsBlueAt = (share: number) =>
    rowOf(page, 'A1').locator('canvas').evaluate((canvas: HTMLCanvasElement, at) => {
      const [red = 0, , blue = 0] = canvas.getContext('2d')?.getImageData(canvas.width * at, 1, 1, 1).data ?? [];
      return blue > red + 100;
    }, share);
  await eventually(async () => assert.deepEqual([await laneIsBlueAt(0.3), await laneIsBlueAt(0.95)], [false, true]));

  assert.equal(await postFromElsewhere(page, `${url}api/v1/viewer/records`), 403);

  await tab(page, 'Facts');
  await says(page.locator('.panel'), /Started by[^]*3I0>[^]*line1: MU02 · backup[^]*Software version/);
  await press(page, 'Report');
  await press(page, 'The record’s HDR file');
  await says(page.locator('.report'), /Distance protection trip/);
  await press(page, 'Close');
  await press(page, 'Русский');
  await says(page.locator('.headline'), /км[^]*одностороннее/);
  await picture(page, 'viewer-ru');
});

const impaired = `publishers: [MU01]
steps:
  - duration: 1s
  - {duration: 40ms, fault: {type: A0, km: 42}}
  - {duration: 20ms, publishers: {MU01: {lose: 1}}}
  - {duration: 20ms, publishers: {MU01: {quality: invalid, for: 10ms}}}
  - {duration: 20ms, publishers: {MU01: {paused: true, for: 15ms}}}
  - {duration: 1s, breaker: open}
`;

test('bands mark interpolated, invalid and missing samples', async (t) => {
  writeFileSync(join(scratch, 'impaired.yaml'), impaired);
  const page = await visit(t, await view(await demoRecord('impaired', 'impaired.yaml')));
  await says(page.locator('.band-key'), /interpolated[^]*invalid[^]*missing/);
  await tab(page, 'Facts');
  const stretch = (kind: string) => page.locator('.panel tr', { hasText: `line1: ${kind}` }).first();
  await says(stretch('interpolated'), /250\.0 µs$/);
  await shows(stretch('invalid').locator('td').last(), 10, 0);
  await shows(stretch('missing').locator('td').last(), 15, 0);
  await picture(page, 'bands');
});
