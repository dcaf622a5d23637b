// What is entered once and remembered, and what is taken out of the viewer.
import assert from 'node:assert/strict';
import { copyFileSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { eventually, picture, press, says, shows, visit } from './support/browser';
import { line, writeRecord } from './support/record';
import { addressFrom, binary, scratch, start } from './support/svrec';
import { cellOf, choose, rowOf, tab, type, valueOf } from './support/viewer';

// In secondary ohms, of 2.2 primary ones each. The fault, at 12 primary ohms, is at 5.5 of them.
const rio = (reach: string) => `BEGIN TESTOBJECT\r\nBEGIN DISTANCE\r\nZ0Z1 2.5, 0\r
BEGIN ZONE\r\nLABEL "Near"\r\nFAULTLOOP LN\r\nTRIPTIME 0\r\nBEGIN MHOSHAPE\r\nANGLE 80\r\nREACH ${reach}\r\nEND MHOSHAPE\r\nEND ZONE\r
BEGIN ZONE\r\nLABEL "Far"\r\nFAULTLOOP LN\r\nTRIPTIME 0.4\r\nBEGIN MHOSHAPE\r\nANGLE 80\r\nREACH 6\r\nEND MHOSHAPE\r\nEND ZONE\r
END DISTANCE\r\nEND TESTOBJECT\r\n`;

test('what is entered once', async (t) => {
  const home = mkdtempSync(join(scratch, 'home-'));
  const open = async (record: string) => visit(t, await addressFrom(start(binary, ['view', '--no-browser', record], home).stdout));
  const page = await open(writeRecord('entered'));
  const dialog = page.getByRole('dialog');
  const exported = async (item: string) => (await Promise.all([page.waitForEvent('download'), choose(page, 'Export', item)]))[0].path();

  await t.test('zones are typed in, or read from a RIO file', async () => {
    await tab(page, 'Location');
    for (const [label, value] of Object.entries(line)) await type(page, label, String(value));
    await press(page, 'Locate the fault');
    await shows(page.locator('.summary .distance'), 30, 0.3);
    await tab(page, 'R–X');
    await press(page, 'Zones…');
    for (const [label, value] of Object.entries({ 'Z1: Reach, Ω': 11, 'Z1: R, Ω': 10, 'Z2: Reach, Ω': 32, 'Z2: R, Ω': 15, 'Z3: Reach, Ω': 50 })) await type(page, label, String(value));
    await picture(page, 'zones-dialog');
    await press(dialog, 'Apply');
    await says(cellOf(page, 'A0', 3), /^Z2, Z3$/);
    await picture(page, 'zones');

    const give = async (text: string) => {
      const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page, 'RIO file…')]);
      await chooser.setFiles({ name: 'relay.rio', mimeType: 'text/plain', buffer: Buffer.from(text) });
    };
    await press(page, 'Zones…');
    await give(rio('5,3'));
    await says(dialog.getByRole('alert'), /line 10: REACH/);
    await give(rio('5.3'));
    await says(cellOf(page, 'A0', 3), /^Far$/);
    await press(page, 'Secondary');
    await shows(cellOf(page, 'A0', 2), 12 / 2.2, 0.05);
    await says(cellOf(page, 'A0', 3), /^Far$/);
    await press(page, 'Primary');
  });

  await t.test('the side panel is dragged wider', async () => {
    await page.getByRole('separator', { name: 'Width of the side panel' }).hover();
    await page.mouse.down();
    await page.mouse.move(1366 - 500, 400);
    await Promise.all([page.waitForResponse('**/viewer/notes'), page.mouse.up()]);
    assert.equal((await page.locator('.side').boundingBox())?.width, 500);
  });

  await t.test('a table and a picture are exported', async () => {
    const [headings = '', ...rows] = readFileSync(await exported('as CSV'), 'utf8').split('\r\n');
    assert.match(headings, /^\uFEFF"Time, s","Ua, V",.*"Ia, A"/);
    const atTrigger = rows.find((row) => row.startsWith('0,'))?.split(',');
    assert.ok(Math.abs(Number(atTrigger?.[4]) - 5000 * Math.SQRT2 * Math.cos((80 * Math.PI) / 180)) < 0.1, String(atTrigger));

    await rowOf(page, 'A1').and(page.locator('.drawn')).waitFor();
    const png = await exported('as PNG');
    if (process.env.SCREENSHOTS) copyFileSync(png, join(process.env.SCREENSHOTS, 'exported.png'));
    const redPixels = await page.evaluate(async (bytes) => {
      const image = await createImageBitmap(new Blob([Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0))]));
      const pen = new OffscreenCanvas(image.width, image.height).getContext('2d');
      pen?.drawImage(image, 0, 0);
      const { data = [] } = pen?.getImageData(320, 100, 500, 400) ?? {};
      return data.filter((red, at) => at % 4 === 0 && red > (data[at + 2] ?? 0) + 100 && red > (data[at + 1] ?? 0) + 100).length;
    }, readFileSync(png, 'base64'));
    assert.ok(redPixels > 500, `phase A has ${redPixels} pixels`);
  });

  await t.test('ratios, line data, zones and the width hold for the next record, in the next run', async () => {
    await press(page, 'Ratios…');
    await type(page, 'CT primary, A', '10');
    await type(page, 'CT secondary, A', '5');
    await picture(page, 'ratios');
    await press(dialog, 'Apply');
    await shows(page.locator('.summary .distance'), 15, 0.2);

    const later = await open(writeRecord('entered-later', { second: 40 }));
    await shows(later.locator('.summary .distance'), 15, 0.2);
    await says(later.locator('.notice'), /10\/5[^]*line’s data that were entered earlier/);
    await press(later, 'RMS');
    await shows(valueOf(later, 'A4'), 10_000);
    await tab(later, 'R–X');
    await says(later.locator('.zone-source'), /relay\.rio/);
    assert.equal((await later.locator('.side').boundingBox())?.width, 500);
    await press(later, 'Русский');
    await says(later.locator('.zone-source'), /Ступени/);
    await picture(later, 'remembered-ru');
    await press(later, 'Ступени…');
    await picture(later, 'zones-dialog-ru');
    await press(later, 'Отмена');
    await press(later.locator('.notice'), 'Забыть');
    await eventually(async () => assert.match(await later.locator('.notice').innerText(), /^(?!.*линии).*10\/5/));
    assert.equal(await later.locator('.summary .distance').count(), 0);
  });
});
