// The page of the history, on one that a replay wrote.
import assert from 'node:assert/strict';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import type { Page } from 'playwright-core';
import type { HistoryView } from '../src/generated/api';
import { eventually, picture, press, says, visit } from './support/browser';
import { markup } from './support/record';
import { addressFrom, binary, scratch, start, stop, svrec } from './support/svrec';

const password = 'a test password';
const configuration = `data_dir: .
station: {name: West 220 kV, frequency: 50, timezone: Europe/Moscow}
sources: [{name: line1, primary: MU01, backup: MU02, rate: 4000}]
equipment: [{name: Line West, type: line, kv: 220, voltage: line1, current: line1, triggers: {I1>: 900}}]
discretes:
  - {name: Trip, equipment: Line West, role: trip, goose: {gocb: relay, index: 0}}
  - {name: ${JSON.stringify(markup)}, equipment: Line West, role: breaker, goose: {gocb: relay, index: 1}, trigger: none}
http: {listen: "127.0.0.1:0"}
history: {}
`;
const scenario = (start: string) => `start: ${start}
publishers: [MU01, MU02]
goose: [{name: relay, gocb: relay, signals: [trip, {name: closed, value: true}]}]
steps:
  - {duration: 3s, channels: {I: {noise: 3}, U: {noise: 40}}}
  - duration: 80ms
    fault: {type: A0, km: 42, resistance: 5}
    signals: {trip: {value: true, after: 25ms}, closed: {value: false, after: 75ms}}
    publishers: {MU01: {paused: true, after: 10ms, for: 180ms}}
  - {duration: 2420ms, fault: none, signals: {trip: {value: false, after: 40ms}}}
  - {duration: 500ms, publishers: {MU02: paused, MU01: {paused: true, after: 200ms, for: 20ms}}}
`;

async function logIn(page: Page): Promise<void> {
  await page.locator('[autocomplete=username]').fill('anna');
  await page.locator('[type=password]').fill(password);
  await page.keyboard.press('Enter');
}

/** Does something, and returns the view that the page then asks for. */
async function viewAfter(page: Page, act: () => Promise<unknown>): Promise<HistoryView> {
  await page.locator('.history-area[aria-busy=false]').waitFor();
  const [response] = await Promise.all([page.waitForResponse(/history\/view/), act()]);
  return (await response.json()) as HistoryView;
}

test('the history', async (t) => {
  const folder = join(scratch, 'history');
  const file = join(folder, 'svrec.yaml');
  mkdirSync(folder);
  writeFileSync(file, configuration);
  for (const moment of ['2025-03-14T09:30:00Z', '2025-03-14T09:30:08Z']) {
    writeFileSync(join(folder, 'scenario.yaml'), scenario(moment));
    await svrec(['simulate', 'history/scenario.yaml', '-o', 'history/bus.pcap']);
    await svrec(['replay', 'history/bus.pcap', '-c', file, '-o', folder]);
  }
  await svrec(['user', 'add', 'anna', '--role', 'engineer', '--password-stdin', '-c', file], password);
  const service = start(binary, ['run', '-c', file]);
  t.after(() => stop(service));
  const url = `${await addressFrom(service.stderr)}#/history`;
  const page = await visit(t, url);
  const area = page.locator('.history-area');
  const rows = page.locator('main tbody tr');
  await logIn(page);

  await t.test('opens on all that is kept, with its marks and changes', async () => {
    await says(page.locator('.history-row'), /On show: 2025-03-14 12:30:00.000 – 2025-03-14 12:30:14.000/);
    await eventually(async () => assert.equal(await area.getByLabel('Trip: Line West, Trip').count(), 2));
    await area.getByLabel('Hole: svrec did not run').waitFor();
    assert.equal(await area.getByLabel(/^Switchover/).count(), 4);
    await says(rows.nth(1), /12:30:03.075.*breaker open/s);
    assert.ok((await rows.nth(1).innerText()).includes(markup));
    await page.getByRole('searchbox').fill('trip');
    await eventually(async () => assert.equal(await rows.count(), 4));
  });

  await t.test('shows the fault in a year, and zooms to its samples', async () => {
    const year = await viewAfter(page, () => press(page, 'Year'));
    assert.ok(Math.max(...(year.lines.find(({ name }) => name === 'Ia')?.greatest ?? []).map(Number)) > 2000);
    await picture(page, 'history-year');
    await viewAfter(page, () => rows.first().getByRole('button').click());
    await page.getByRole('img', { name: 'Current; Voltage', exact: true }).waitFor();
    await picture(page, 'history-waveforms');
    await area.hover();
    const near = await viewAfter(page, () => page.mouse.wheel(0, -750));
    assert.deepEqual([near.waveforms, near.lines[0]?.step_seconds, near.lines[0]?.mean.length], [true, 1 / 4000, 50]);
    await picture(page, 'history-samples');
  });

  await t.test('keeps a selected span, and opens it in the viewer', async () => {
    await viewAfter(page, () => press(page, 'Second'));
    const box = await area.boundingBox();
    assert.ok(box);
    await page.mouse.move(box.x + box.width * 0.25, box.y + 100);
    await page.mouse.down();
    await page.mouse.move(box.x + box.width * 0.75, box.y + 100);
    await page.mouse.up();
    await says(page.locator('.history-row'), /Selected span: .*\((499|500)\.\d ms\)/);
    await press(page, 'Keep as a record');
    await says(page.getByRole('status'), /Kept among the records/);
    await viewAfter(page, () => press(page, 'Zoom out'));
    await area.getByRole('link', { name: /Record: cut.*\(anna\)/ }).waitFor();
    await press(page, 'Open in the viewer');
    await page.waitForURL(/#\/view/);
    await says(page.locator('main'), /A0/);
  });

  await t.test('says that samples are missing', async () => {
    await page.goto(`${url}?from=2025-03-14T09:30:05.6Z&to=2025-03-14T09:30:05.8Z`);
    await says(page.locator('main'), /samples of source "line1" are missing/);
    await picture(page, 'history-missing');
  });

  await t.test('speaks Russian', async (t) => {
    const russian = await visit(t, url, 'ru');
    await logIn(russian);
    await says(russian.locator('main'), /Последовательность событий.*14\.03\.2025 12:30:03,025/s);
    await picture(russian, 'history-ru');
    await picture(await page.goto(url).then(() => page), 'history');
  });
});
