// The viewer in Chromium, on 1,600 channels for 10 s. It reports times and judges none.
import { closeSync, fsyncSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import type { Page } from 'playwright-core';
import { press, says, visit } from './support/browser';
import { scratch, view } from './support/svrec';

const lines = 200;
const rate = 4000;
const samples = 10 * rate;
const names = ['Ua', 'Ub', 'Uc', 'Un', 'Ia', 'Ib', 'Ic', 'In'];

/** The last line has a fault from A to earth for 0.1 s, 5 s into the record. */
function writeLargeRecord(): string {
  const channels = Array.from({ length: 8 * lines }, (_, index) => {
    const [name = '', line] = [names[index % 8], `Line ${Math.floor(index / 8) + 1}`];
    return `${index + 1},${name} ${line},${name.charAt(1).toUpperCase()},${line},${index % 8 < 4 ? 'V' : 'A'},0.01,0,0,-2147483647,2147483647,1,1,P`;
  });
  const times = ['14/03/2025,09:30:00.000000', '14/03/2025,09:30:05.000000'];
  const cfg = ['West,Recorder,2013', `${8 * lines},${8 * lines}A,0D`, ...channels, '50', '1', `${rate},${samples}`, ...times, 'BINARY32', '1', '0,0', '0,0'];
  writeFileSync(join(scratch, 'large.cfg'), `${cfg.join('\r\n')}\r\n`);
  const file = openSync(join(scratch, 'large.dat'), 'w');
  const row = new Int32Array(2 + 8 * lines);
  for (let sample = 0; sample < samples; sample++) {
    const wave = (rms: number, degrees: number) => 100 * Math.SQRT2 * rms * Math.cos(Math.PI * ((100 * sample) / rate + degrees / 180));
    const load = Int32Array.of(wave(127e3, 0), wave(127e3, -120), wave(127e3, 120), 0, wave(400, -30), wave(400, -150), wave(400, 90), 0);
    row.set([sample + 1, (sample * 1e6) / rate]);
    for (let line = 0; line < lines; line++) row.set(load, 2 + 8 * line);
    if (sample >= 5 * rate && sample < 5.1 * rate) row.set(load.with(0, wave(60e3, 0)).with(4, wave(5000, -80)), row.length - 8);
    writeSync(file, row);
  }
  fsyncSync(file); // or the kernel writes it out while the time is taken
  closeSync(file);
  return join(scratch, 'large.cfg');
}

/** Pans by a step in each of 120 frames, and returns the milliseconds between frames, sorted. */
function panFrames(page: Page): Promise<number[]> {
  return page.locator('.plot').first().evaluate(async (plot) => {
    const gaps: number[] = [];
    let before = await new Promise(requestAnimationFrame);
    while (gaps.length < 120) {
      plot.dispatchEvent(new WheelEvent('wheel', { deltaX: gaps.length < 60 ? 8 : -8, bubbles: true }));
      const now = await new Promise(requestAnimationFrame);
      gaps.push(now - before);
      before = now;
    }
    return gaps.sort((a, b) => a - b);
  });
}

test('a record of 1,600 channels and 10 s', async (t) => {
  const url = await view(writeLargeRecord());
  const page = await visit(t, await view());
  await page.locator('.dropzone').waitFor();
  const large = await page.context().newPage();
  await large.goto(url, { waitUntil: 'commit' });
  const drawn = await large.waitForFunction(() => document.querySelector('.row.drawn') && performance.now());
  t.diagnostic(`first picture: ${Number(await drawn.jsonValue()).toFixed(0)} ms after the page was asked for`);
  await says(large.locator('.headline'), /A0[^]*Line 200/);
  t.diagnostic(`with its analysis: ${(await large.evaluate(() => performance.now())).toFixed(0)} ms`);
  const pan = async (what: string) => {
    const gaps = await panFrames(large);
    t.diagnostic(`panning ${what}: ${gaps[60]?.toFixed(1) ?? ''} ms a frame at the median, ${gaps[114]?.toFixed(1) ?? ''} ms at the 95th percentile`);
  };
  await pan('the fault');
  await press(large, 'The whole record');
  await press(large, 'Zoom in');
  await pan('5 s');
});
