// Handling a view with the mouse and the keyboard, and taking it elsewhere.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { test } from 'node:test';
import type { Page } from 'playwright-core';
import { eventually, onPath, picture, press, says, shows, visit } from './support/browser';
import { markup, writeRecord } from './support/record';
import { needing, scratch, view } from './support/svrec';
import { choose, inAddress, placeCursors, rowOf, rowsOf, tab, type, valueOf } from './support/viewer';

const hasRows = (page: Page, rows: string) => eventually(async () => assert.equal(await rowsOf(page), rows));

const hasWindow = (page: Page, check: (from: number, to: number) => boolean) =>
  eventually(async () => {
    await page.locator('.scale').waitFor();
    const window = (inAddress(page, 'window') ?? [NaN, NaN]) as [number, number];
    assert.ok(check(...window), `the window is ${window.join(' to ')}`);
  });

async function drop(page: Page, ...paths: string[]): Promise<void> {
  const files = paths.map((path) => ({ name: basename(path), bytes: readFileSync(path).toString('base64') }));
  const dataTransfer = await page.evaluateHandle((given) => {
    const transfer = new DataTransfer();
    for (const { name, bytes } of given) transfer.items.add(new File([Uint8Array.from(atob(bytes), (letter) => letter.charCodeAt(0))], name));
    return transfer;
  }, files);
  await page.dispatchEvent('main', 'drop', { dataTransfer });
}

test('the viewer is arranged', async (t) => {
  const others = [writeRecord('east', { station: 'East', rate: 1000 }), writeRecord('later', { second: 30 }), writeRecord('later still', { second: 30.5 })];
  const page = await visit(t, await view(writeRecord('west'), ...others));
  const { keyboard, mouse } = page;

  await t.test('it opens on the fault, with the discretes that changed and their names as text', async () => {
    await hasRows(page, 'A1,A2,A3 A4,A5,A6 D1');
    await says(page.locator('.fault-type'), /^A0$/);
    await says(page.locator('.tick'), /^−[46]0\n[^]*\n1[46]0$/);
    assert.ok((await rowOf(page, 'D1').innerText()).includes(markup));
    assert.equal(await page.locator('main img').count(), 0);
  });

  await t.test('the mouse zooms, pans and places cursors', async () => {
    await press(page, 'The whole record');
    await hasWindow(page, (from, to) => from === -0.2 && to > 0.299);
    const { x, width } = (await page.locator('.scale').boundingBox()) ?? assert.fail();
    await mouse.click(x + width / 2, 300);
    await mouse.click(x + width / 5, 300, { button: 'right' });
    await shows(page.locator('.time.cursor-1'), 50, 1);
    await shows(page.locator('.time.cursor-2'), -100, 1);
    await mouse.wheel(0, -300);
    await hasWindow(page, (from, to) => Math.abs(to - from - 0.256) < 0.001);
    await mouse.move(x + width * 0.9, 300);
    await mouse.down();
    await mouse.move(x + width * 0.4, 300, { steps: 3 });
    await mouse.up();
    await hasWindow(page, (from) => Math.abs(from - (-0.1512 + 0.128)) < 0.002);
  });

  await t.test('the keyboard moves cursors and zooms', async () => {
    await keyboard.press(',');
    await shows(page.locator('.time.cursor-1'), 25, 0);
    await shows(valueOf(page, 'D1'), 1, 0);
    await keyboard.press('ArrowLeft');
    await shows(page.locator('.time.cursor-1'), 24.75, 0);
    await shows(valueOf(page, 'D1'), 0, 0);
    await keyboard.press('b');
    await hasWindow(page, (_, to) => Math.abs(to - 0.02475) < 1e-6);
    await keyboard.press('f');
    await page.locator('.top').waitFor({ state: 'hidden' });
    await keyboard.press('f');
    await page.locator('.top').waitFor();
  });

  await t.test('signals are chosen, grouped, moved, overlaid, inverted and scaled', async () => {
    await choose(page, 'Arrange', 'All discretes');
    await choose(page, 'Arrange', 'A row for each signal');
    await tab(page, 'Signals');
    for (const name of ['Ub', 'Uc', 'Ic']) await page.getByLabel(name, { exact: true }).click();
    await hasRows(page, 'A1 A4 A5 D1 D2');
    await picture(page, 'signals');
    await rowOf(page, 'A5').locator('.name').dragTo(rowOf(page, 'A4'));
    await hasRows(page, 'A1 A4,A5 D1 D2');
    await placeCursors(page, 60, -100);
    for (const key of ['ArrowDown', 'Alt+ArrowDown', 'i', ']']) await keyboard.press(key);
    await hasRows(page, 'A4,A5 A1 D1 D2');
    await says(rowOf(page, 'A1'), /×2[^]*inv/);
    await shows(valueOf(page, 'A1', 2), -Math.SQRT2 * 127e3);
    await keyboard.press('Escape');
  });

  await t.test('marks and the layout travel in the URL, and in the saved file to another viewer', async (t) => {
    for (const kind of ['Interval', 'Phasor values']) await press(page, kind);
    await page.getByLabel('Text of the mark').first().fill('Здесь ] начало');
    await keyboard.press('Enter');
    await press(page, 'Zoom out');
    await eventually(async () => assert.match(JSON.stringify(await Promise.resolve(inAddress(page, 'marks'))), /Здесь/));
    await picture(page, 'marks');
    await page.reload();
    await hasRows(page, 'A4,A5 A1 D1 D2');

    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Save')]);
    const saved = join(scratch, download.suggestedFilename());
    await download.saveAs(saved);
    const elsewhere = await visit(t, await view());
    await elsewhere.locator('.dropzone').waitFor();
    await picture(elsewhere, 'empty');
    await drop(elsewhere, saved);
    await hasRows(elsewhere, 'A4,A5 A1 D1 D2');
    await shows(valueOf(elsewhere, 'A1', 2), -Math.SQRT2 * 127e3);
    assert.equal(await elsewhere.getByLabel('Text of the mark').first().inputValue(), 'Здесь ] начало');
    await says(elsewhere.locator('.mark'), /Δ 160\.00 ms/);
  });

  await t.test('it prints to PDF', needing(onPath('pdftotext') !== undefined, 'poppler-utils'), async () => {
    await press(page, 'Print');
    await page.locator('.preview').getByLabel('Phasors').check();
    await page.locator('.preview').getByLabel('Report').check();
    for (const part of ['.row.drawn', 'figure', '.report']) await page.locator(`.paper ${part}`).first().waitFor();
    await picture(page, 'preview');
    const pdf = await page.pdf({ preferCSSPageSize: true, path: process.env.SCREENSHOTS && join(process.env.SCREENSHOTS, 'print.pdf') });
    const text = execFileSync('pdftotext', ['-layout', '-', '-'], { input: pdf }).toString();
    assert.match(text, /A0[^]*−179\.6 kV[^]*Cursor 2[^]*−Ua/);
    assert.doesNotMatch(text, /Print preview|Derive/);
    assert.match(execFileSync('pdfimages', ['-list', '-'], { input: pdf }).toString(), /image/);
    await press(page.locator('.preview'), 'Close');
  });

  await t.test('records are merged at the lowest rate, and cut', async () => {
    await press(page, 'Merge');
    await page.getByLabel('east').check();
    await type(page, 'From, ms', '-100');
    await type(page, 'To, ms', '200');
    await picture(page, 'merge');
    await press(page.locator('dialog'), 'Merge');
    await says(page.locator('.headline'), /West, East|East, West/);
    await hasRows(page, 'A1,A2,A3 A4,A5,A6 A7,A8,A9 A10,A11,A12 D1 D3');
    await tab(page, 'Facts');
    await says(page.locator('.panel'), /Length of the record\s+300\.0 ms[^]*Analog signals\s+12[^]*Samples per second\s+1000/);
    await picture(page, 'merged');
  });

  await t.test('consecutive records are joined unasked', async () => {
    await page.getByRole('link', { name: 'Records' }).click();
    await page.getByRole('link', { name: 'later still' }).click();
    await says(page.locator('.notice'), /2 records of this incident/);
    await page.getByRole('link', { name: 'Open this one alone' }).click();
    await page.locator('.notice').waitFor({ state: 'detached' });
  });

  await t.test('a damaged URL and a stray file are explained', async () => {
    await page.goto(`${page.url()}&rows=[{"signals":["A1","A99"]}]&mode=loud`);
    await says(page.locator('.notice'), /left out: mode[^]*lacks: A99/);
    await hasRows(page, 'A1');
    await drop(page, join(scratch, 'west.dat'));
    await says(page.getByRole('alert'), /west: bring its \.cfg and \.dat files together/);
  });
});
