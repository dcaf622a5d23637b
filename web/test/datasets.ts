// A GOOSE publisher changes its data set, and an engineer accepts the new one.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { press, says, visit } from './support/browser';
import { addressFrom, binary, needing, scratch, start, stop, svrec } from './support/svrec';

const password = 'a test password';
const configuration = `data_dir: datasets
station: {frequency: 50}
capture: {interfaces: [bus-a], max_delay: 300ms}
sources: [{name: line1, primary: MU01, rate: 4000}]
discretes: [{name: Trip, goose: {gocb: relay, index: 0}, trigger: rise}]
http: {listen: "127.0.0.1:0"}
`;
const scenario = `goose: [{gocb: relay, signals: [trip, {name: closed, value: true}], members: [trip]}]
steps: [{duration: 2s}, {duration: 600s, goose: {relay: {confrev: 2, members: [closed, trip]}}}]
`;

test('a new data set is accepted on the page', needing(process.env.TEST_BUS === '1', 'a network namespace: run make web-test'), async (t) => {
  const file = join(scratch, 'datasets.yaml');
  writeFileSync(file, configuration);
  writeFileSync(join(scratch, 'new-dataset.yaml'), scenario);
  await svrec(['user', 'add', 'erik', '--role', 'engineer', '--password-stdin', '-c', file], password);
  const service = start(binary, ['run', '-c', file]);
  t.after(() => stop(service));
  const page = await visit(t, await addressFrom(service.stderr));
  await page.locator('[autocomplete=username]').fill('erik');
  await page.locator('[type=password]').fill(password);
  await page.keyboard.press('Enter');
  await page.locator('.sources').waitFor();
  const publisher = start(binary, ['simulate', 'new-dataset.yaml', '-i', 'sender-a', '--no-simulate-bit']);
  t.after(() => stop(publisher));

  const row = page.locator('.card', { hasText: 'gocbRef' }).locator('tbody tr');
  await press(row, 'Accept');
  await says(page.getByRole('dialog'), /relay: confRev 1 → 2; members 1 → 2/);
  await press(page.getByRole('dialog'), 'Accept');
  await row.getByRole('button').waitFor({ state: 'detached' });
  assert.match(await svrec(['datasets', '-c', file]), /relay\s+2\s+2\s+in use/);
});
