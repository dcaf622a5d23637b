// The pages tell each state of the bus and of the configuration as it is.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { stretchesOf } from '../src/service/stretches';
import { eventually, picture, press, says, visit } from './support/browser';
import { addressFrom, binary, needing, scratch, start, stop, svrec } from './support/svrec';

const password = 'a test password';
const configuration = `data_dir: states
station: {frequency: 50}
capture: {interfaces: [bus-a], max_delay: 300ms, simulation: true}
sources:
  - {name: line1, primary: {svid: MU01}, backup: {svid: MU02}, rate: 4000}
equipment:
  - name: Line West
    kv: 220
    voltage: line1
  - name: Line North
    kv: 220
    voltage: line1
    triggers: {U1<: 100000}
    current: line1
    zones: [{name: Z1, reach: 40, angle: 80, r: 20}]
http: {listen: "127.0.0.1:0"}
`;

test('a reload neither ends a time on backup nor hides a return', () => {
  const at = (second: number, kind: string, to?: string) => ({ time: new Date(second * 1000).toISOString(), kind, to });
  const uses = (in_use: string, ...events: ReturnType<typeof at>[]) => stretchesOf({ in_use, failed: false }, events, 0).map(({ use, from }) => `${use} ${from / 1000}`);
  assert.deepEqual(uses('backup', at(20, 'switchover', 'backup'), at(900, 'settings_changed'), at(901, 'switchover', 'backup')), ['primary 0', 'backup 20']);
  assert.deepEqual(uses('primary', at(20, 'switchover', 'backup'), at(900, 'settings_changed')), ['primary 0', 'backup 20', 'primary 900']);
});

test('states of the bus and of the configuration', needing(process.env.TEST_BUS === '1', 'a network namespace: run make web-test'), async (t) => {
  const file = join(scratch, 'states.yaml');
  writeFileSync(file, configuration);
  await svrec(['user', 'add', 'vera', '--role', 'admin', '--password-stdin', '-c', file], password);
  const service = start(binary, ['run', '-c', file]);
  t.after(() => stop(service));
  const url = await addressFrom(service.stderr);
  const page = await visit(t, url);
  await page.locator('[autocomplete=username]').fill('vera');
  await page.locator('[type=password]').fill(password);
  await page.keyboard.press('Enter');
  const go = (path: string) => page.goto(`${url}#/${path}`);
  const network = page.locator('.tile', { hasText: 'Network' });
  const source = page.locator('.sources tr', { hasText: 'line1' });
  const stream = (svid: string) => page.locator('.card', { hasText: 'Samples/s' }).locator('tr', { hasText: svid });
  const publish = (svid: string, trouble = '') => {
    writeFileSync(join(scratch, `${svid}.yaml`), `publishers: [{svid: ${svid}, asdus: 8${trouble}}]\nsteps: [{duration: 600s}]\n`);
    const publisher = start(binary, ['simulate', `${svid}.yaml`, '-i', 'sender-a']);
    t.after(() => stop(publisher));
    return publisher;
  };

  await says(network.and(page.locator('.bad')), /The bus is silent/);
  await picture(page, 'silent');
  let timesOnPrimary = 0;
  const primary = publish('MU01');
  publish('MU02');

  await t.test('a simulated publisher that is meant to be used is healthy', async () => {
    await says(stream('MU01').locator('.badge.good'), /healthy/);
    await says(source, /On primary[^]*MU02\s+ready/);
    await says(network.and(page.locator('.good')), /bus-a/);
  });

  await t.test('a record has the zones of the configuration', async () => {
    await go('records');
    await press(page, 'Start a record');
    await page.locator('main tbody').getByRole('link').first().click();
    await page.getByRole('tab', { name: 'R–X' }).click();
    await page.getByLabel('Equipment').selectOption('Line North');
    await says(page.locator('.zone-source'), /from the configuration/);
    await page.locator('.diagram .zone').waitFor();
    await go('overview');
  });

  await t.test('a failure has one name', async () => {
    await stop(primary);
    await says(source, /MU01\s+silent/);
    await says(stream('MU01'), /silent/);
    await says(page.locator('.alarms'), /MU01 of line1: silent/);
    await source.locator('.timeline i:last-child.backup').waitFor({ state: 'attached' });
    timesOnPrimary = await source.locator('.timeline .primary').count();
    await picture(page, 'one-name');
    await go('journal?source=line1');
    await says(page.locator('main tbody'), /Publisher silent[^]*Switchover[^]*→ backup; silent/);
  });

  await t.test('the editor shows the warnings of check', async () => {
    await go('settings');
    await says(page.locator('.faults'), /capture\.simulation or capture\.test is on/);
    await press(page, 'YAML');
    await page.locator('.editor textarea').fill(configuration.replace('kv: 220', 'kv: 110').replace('100000', '100').replace('MU01}', 'MU01, confrev: 1}'));
    await says(page.locator('.faults'), /Line North: U1< 100 is under 1 %/);
    await picture(page, 'warnings');
    await press(page, 'Apply');
    await press(page, 'Apply and save');
    await says(page.locator('.settings h2'), /In force/);
  });

  await t.test('the audit log names the keys that changed', async () => {
    await go('audit');
    await says(page.locator('main tbody'), /equipment\[Line West\]\.kv: 220 → 110\nequipment\[Line North\]\.triggers\.U1<: 100000 → 100/);
    await picture(page, 'audit-keys');
  });

  await t.test('the time on backup stays that after the change', async () => {
    await go('overview');
    await says(source, /On backup/);
    await source.locator('.timeline .primary').first().waitFor({ state: 'attached' });
    await eventually(async () => assert.equal(await source.locator('.timeline .primary').count(), timesOnPrimary));
  });

  await t.test('a frozen publisher is called that alone, in Russian too', async () => {
    const frozen = publish('MU01', ', frozen: true');
    await says(page.locator('.alarms'), /MU01 of line1: frozen values/);
    await says(stream('MU01'), /frozen values/);
    assert.doesNotMatch(await page.locator('main').innerText(), /disagree|differ/);
    await press(page, 'Русский');
    await says(source, /MU01\s+значения застыли/);
    assert.doesNotMatch(await page.locator('main').innerText(), /frozen/);
    await press(page, 'English');
    await says(source, /frozen values/);
    await stop(frozen);
  });

  await t.test('a misspelt filter is named', async () => {
    await go('journal?source=lien1');
    await says(page.locator('main'), /no source named lien1; did you mean line1\?/);
    await go('records?fault=AG&equipment=North');
    await says(page.locator('main'), /did you mean A0\?.*did you mean Line North\?/);
    await picture(page, 'hints');
  });

  await t.test('warnings, errors and the journal are in Russian', async () => {
    await press(page, 'Русский');
    await says(page.locator('main'), /имелось в виду «A0»/);
    await picture(page, 'hints-ru');
    await go('overview');
    await says(source, /нет приёма/);
    await picture(page, 'one-name-ru');
    await go('settings');
    await says(page.locator('.faults'), /U1< 100 меньше 1 %/);
    await picture(page, 'warnings-ru');
    await press(page, 'YAML');
    await page.locator('.editor textarea').fill(configuration.replace('kv: 220', 'kw: 220').replace('300ms', '300').replace('voltage: line1', 'voltage: lien1'));
    await says(page.locator('.faults'), /не указана единица[^]*неизвестный ключ; возможно, имелось в виду "kv"/);
    await picture(page, 'errors-ru');
    await press(page, 'Применить');
    await says(page.locator('.toast'), /Сначала исправьте ошибки/);
    // The page sends no faulty text, but a script may.
    const text = configuration.replace('kv: 220', 'kw: 220');
    await page.evaluate((body) => fetch('api/v1/config', { method: 'PUT', body }).then(({ status }) => status), JSON.stringify({ text }));
    await go('journal');
    await says(page.locator('main tbody'), /Конфигурация отклонена[^]*неизвестный ключ/);
    assert.doesNotMatch(await page.locator('main tbody').innerText(), /\b(is|not|the|of|no)\b|[a-z]_[a-z]+;/);
    await picture(page, 'journal-ru');
    await go('audit');
    await says(page.locator('main tbody'), /неизвестный ключ[^]*первая конфигурация/);
    await picture(page, 'audit-ru');
  });
});
