// A record of svrec's own: the demo, in which the primary publisher dies during the fault.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually, picture, press, says, shows, visit } from './support/browser';
import { postFromElsewhere } from './support/elsewhere';
import { demoRecord, view } from './support/svrec';
import { rowOf, tab } from './support/viewer';

test('our own record shows its fault and who supplied each stretch', async (t) => {
  const url = await view(await demoRecord('demo'));
  const page = await visit(t, url);
  await says(page.locator('.headline'), /A0[^]*Line West/);
  await shows(page.locator('.summary .distance'), 42, 1.2);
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
