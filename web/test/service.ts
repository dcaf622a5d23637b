// The pages of svrec run, with live publishers on virtual cables.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import type { Page } from 'playwright-core';
import { catalogue } from '../src/generated/catalogue';
import type { Bus, JournalEntry } from '../src/service/api';
import { eventually, picture, press, says, shows, visit } from './support/browser';
import { postFromElsewhere } from './support/elsewhere';
import { markup } from './support/record';
import { addressFrom, demoRecord, needing, scratch, start, binary, stop, svrec } from './support/svrec';
import { type } from './support/viewer';

const password = 'a test password';
const configuration = `data_dir: data
station: {name: West 220 kV, recorder: svrec, frequency: 50, timezone: Europe/Moscow}
capture: {interfaces: [bus-a, bus-b], max_delay: 300ms}
sources:
  - {name: line1, primary: {svid: MU01}, backup: {svid: MU02}, rate: 4000}
  - {name: busbar2, primary: {svid: MU03}, rate: 4000}
equipment:
  - name: Line West
    type: line
    kv: 220
    voltage: line1
    current: line1
    standby: {voltage: [{source: busbar2}]}
    triggers: {I1>: 1200, 3I0>: 200}
discretes:
  - {name: Trip, equipment: Line West, goose: {gocb: IED1LD0/LLN0$GO$trip, index: 0}}
http: {listen: "127.0.0.1:0"}
pdc:
  idcode: 200
  inputs: [{name: west, equipment: Line West, idcode: 1}, {name: absent, address: "127.0.0.1:4799", idcode: 2}]
  outputs: [{name: centre, listen: "127.0.0.1:4713", idcode: 201, rate: 50, inputs: west}]
  archive: {}
push: [{name: office, folder: office, when: request}, {name: unplugged, folder: svrec.yaml/below}]
`;

function publish(name: string, publishers: string, lanB: 'up' | 'cut'): ReturnType<typeof start> {
  writeFileSync(join(scratch, `${name}.yaml`), `network: prp\n${publishers}\nsteps: [{duration: 600s, lans: {B: ${lanB}}}]\n`);
  return start(binary, ['simulate', `${name}.yaml`, '-i', 'sender-a', '-i', 'sender-b', '--no-simulate-bit']);
}

async function logIn(page: Page, name: string, secret = password): Promise<void> {
  await page.locator('[autocomplete=username]').fill(name);
  await page.locator('[type=password]').fill(secret);
  await page.keyboard.press('Enter');
}

test('the service', needing(process.env.TEST_BUS === '1', 'a network namespace: run make web-test'), async (t) => {
  const file = join(scratch, 'svrec.yaml');
  writeFileSync(file, configuration);
  await svrec(['user', 'add', 'anna', '--role', 'admin', '--password-stdin', '-c', file], password);
  await demoRecord('data/records');
  mkdirSync(join(scratch, 'office'));
  const service = start(binary, ['run', '-c', file]);
  const url = await addressFrom(service.stderr);
  const page = await visit(t, url);
  const go = (name: string) => page.locator('nav').getByRole('link', { name }).click();
  const source = page.locator('.sources tr', { hasText: 'line1' });
  const rows = page.locator('main tbody tr');

  await t.test('asks for a login', async () => {
    await logIn(page, 'anna', 'not the password');
    await says(page.getByRole('alert'), /name or the password is wrong/);
    await picture(page, 'login');
    await logIn(page, 'anna');
    await says(page.locator('.top'), /West 220 kV/);
  });

  const primary = publish('primary', 'publishers: [MU01]', 'up');
  const others = publish('others', `publishers: [MU02, MU03, "${markup}"]\ngoose: [{gocb: IED1LD0/LLN0$GO$trip, signals: [trip]}]`, 'cut');

  await t.test('shows live values, and a publisher that fails', async (t) => {
    await says(source, /On primary[^]*MU01\s+in use\s+MU02\s+ready/);
    await shows(page.locator('.measurements tr', { hasText: 'Ua' }).locator('td').nth(1), 127e3, 2e3);
    await eventually(async () => assert.ok((await page.locator('main').innerText()).includes(markup)));
    await says(page.locator('.tile', { hasText: 'Network' }), /LAN A, LAN B/);
    await picture(page, 'overview');
    const stopped = Date.now();
    await stop(primary);
    await says(source, /On backup[^]*MU01\s+silent\s+MU02\s+in use/);
    t.diagnostic(`the failure was on the page after ${Date.now() - stopped} ms, 300 ms of which are max_delay`);
    await source.locator('.timeline .backup').last().waitFor();
    await says(page.locator('.top'), /Alarm/);
    await says(page.locator('.tile', { hasText: 'Network' }), /LAN B down/);
    await picture(page, 'overview-failed');
  });

  await t.test('refuses a form from another origin, although the browser is logged in', async () => {
    assert.equal(await postFromElsewhere(page, `${url}api/v1/trigger`), 403);
  });

  await t.test('switches to cold standby', async () => {
    await page.getByLabel('Source of the voltage').selectOption({ label: 'busbar2' });
    await press(page, 'Switch');
    await says(page.locator('.measurements option:checked'), /^busbar2$/);
  });

  await t.test('shows the concentrator', async () => {
    await go('Concentrator');
    await says(rows, /west\s+\S[^]*Own PMU: Line West[^]*centre/);
    await picture(page, 'concentrator');
    await page.getByRole('link', { name: 'west', exact: true }).click();
    await says(page.locator('.facts'), /50\.000 Hz/);
    await page.locator('.card', { hasText: 'Graph' }).locator('canvas').waitFor();
    await picture(page, 'concentrator-input');
    await press(page, 'Export…');
    const [download] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
    assert.match(readFileSync(await download.path(), 'latin1'), /^PK[^]*\.cfg/i);
  });

  await t.test('starts, finds, locks, downloads and opens records', async () => {
    await go('Records');
    await press(page, 'Start a record');
    await says(rows, /manual start \(anna\)[^]*2025-03-14 12:30:01/);
    await press(rows.first(), 'Lock against replacement');
    await says(rows.first(), /locked/);
    await picture(page, 'records');
    await page.getByLabel('To', { exact: true }).fill('2025-03-14T12:31');
    await says(rows.first(), /^2025-03-14/);
    await page.getByLabel('To', { exact: true }).fill('2025-03-14T12:30');
    await says(page.locator('.records'), /Nothing matches/);
    await page.getByLabel('To', { exact: true }).fill('');
    await page.getByLabel('Equipment').selectOption('Line West');
    await says(rows.first(), /^2025-03-14/);
    await page.getByLabel('Fault type').selectOption('BC');
    await says(page.locator('.records'), /Nothing matches/);
    for (const label of ['Equipment', 'Fault type']) await page.getByLabel(label).selectOption('any');
    await page.getByLabel('Started by').selectOption('manual start');
    await says(page.locator('.pager'), /1–1 of 1/);
    const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name: 'Download' }).click()]);
    assert.match(readFileSync(await download.path(), 'latin1'), /^PK[^]*\.hdr/);
    await rows.getByRole('link').first().click();
    await says(page.locator('.band-key'), /cold standby/);
    await picture(page, 'standby-record');
  });
  await stop(others);

  await t.test('sends a record on request, and shows a destination that fails', async () => {
    await go('Records');
    await press(rows.filter({ hasText: '2025-03-14' }), 'Send to…');
    await page.getByRole('menuitem', { name: 'office' }).click();
    await go('Sending');
    await says(rows.filter({ hasText: 'office' }), /nothing waits[^]*on request[^]*0\s+1\s+0/);
    assert.match(readdirSync(join(scratch, 'office'), { recursive: true }).join(), /250314.*\.cfg/);
    await says(rows.filter({ hasText: 'unplugged' }), /failing since[^]*not a directory/);
    const queue = page.locator('.card', { hasText: 'Waiting for unplugged' }).locator('tbody tr');
    await queue.nth(1).waitFor();
    await picture(page, 'sending');
    await press(queue.filter({ hasText: '250314' }), 'Take out of the queue');
    await queue.filter({ hasText: '250314' }).waitFor({ state: 'detached' });
  });

  await t.test('marks a fault of the configuration at its line, and applies a good one', async () => {
    await go('Configuration');
    await press(page, 'YAML');
    const editor = page.locator('.editor textarea');
    await editor.fill(configuration.replace('kv: 220', 'kw: 220'));
    await says(page.locator('.editor .lines > :nth-child(10) em'), /kw/);
    await picture(page, 'configuration');
    await editor.fill(configuration.replace('West 220 kV', 'East 220 kV'));
    await press(page, 'Apply');
    await press(page, 'Apply and save');
    await says(page.locator('.top'), /East 220 kV/);
    assert.match(readFileSync(file, 'utf8'), /East 220 kV/);
  });

  await t.test('adds a user, who sees only what the role allows', async (t) => {
    await go('Users');
    await press(page, 'Add a user');
    await type(page, 'User name', 'boris');
    for (const label of ['New password', 'Repeat the password']) await type(page, label, password);
    await press(page, 'Add');
    await says(rows, /boris/);
    await picture(page, 'users');
    const viewer = await visit(t, `${url}#/records`, 'ru');
    await logIn(viewer, 'boris');
    await says(viewer.locator('main tbody'), /ручной пуск/);
    assert.deepEqual(await viewer.locator('nav a').allInnerTexts(), ['Обзор', 'Аварии', 'Осциллограммы', 'Передача', 'КСВД', 'Журнал']);
    assert.equal(await viewer.getByRole('button', { name: 'Ручной пуск' }).count(), 0);
    await viewer.getByRole('link', { name: 'Обзор' }).click();
    await says(viewer.locator('.sources'), /Отказ/);
  });

  await t.test('words an alarm and the reason for the time quality in the language of the page', async (t) => {
    const russian = await visit(t, url, 'ru');
    await logIn(russian, 'anna');
    await says(russian.locator('.alarms'), /line1: нет исправного потока/);
    // The reason depends on the host's clock, so the test asks the service which one it is.
    await eventually(async () => {
      const { clock } = await russian.evaluate(async () => (await fetch('api/v1/streams')).json() as Promise<Bus>);
      const wording = catalogue[clock.message?.code ?? ''];
      assert.ok(wording, `the catalogue lacks "${clock.reason}"`);
      assert.match(wording.ru, /^[а-яё]/i);
      const [beforeArguments = ''] = wording.ru.split('{');
      const shown = await russian.locator('.tile', { hasText: 'Часы' }).locator('.note').innerText();
      assert.ok(shown.startsWith(beforeArguments), `"${shown}" is not "${wording.ru}"`);
    });
    await russian.getByRole('link', { name: 'КСВД', exact: true }).click();
    await says(russian.locator('main tbody tr', { hasText: 'absent' }), /в соединении отказано/);
    await russian.goto(`${url}#/concentrator?input=nonesuch`);
    await says(russian.locator('main'), /нет (входа|потока) с именем "nonesuch"/);
    await russian.getByRole('link', { name: 'Передача', exact: true }).click();
    await says(russian.locator('main tbody tr', { hasText: 'unplugged' }), /это не папка/);
    await russian.getByRole('link', { name: 'Журнал', exact: true }).click();
    await says(russian.locator('main tbody'), /line1: нет исправного потока/);
    await go('Overview');
    await says(page.locator('.alarms'), /line1 has no usable publisher/);
  });

  await t.test('translates a journal entry without a code, and shows a code that it does not know', async (t) => {
    const russian = await visit(t, `${url}#/journal`, 'ru');
    const entry = { time: '2025-03-14T09:30:00Z', severity: 'error', part: 'service', kind: 'check_failed' } as const;
    const entries: JournalEntry[] = [
      { ...entry, id: 2, message: { code: 'list', args: [{ code: 'later_code', args: ['{1}', 'x'] }, { code: 'text', args: [markup] }] } },
      { ...entry, id: 1, detail: 'eth0 has no link' },
    ];
    await russian.route('**/api/v1/journal?*', (route) => route.fulfill({ json: { entries } }));
    await logIn(russian, 'anna');
    const details = russian.locator('main tbody td:last-child');
    await eventually(async () => assert.deepEqual(await details.allInnerTexts(), [`later_code {1} x; ${markup}`, 'eth0: нет соединения']));
  });

  await t.test('lists the journal and the audit log', async () => {
    await go('Journal');
    await says(rows, /Source failed/);
    await picture(page, 'journal');
    await page.getByLabel('Event').selectOption('Switchover');
    await says(rows, /line1[^]*→ backup; silent/);
    await go('Audit');
    await says(rows, /Added a user[^]*Changed the configuration[^]*Viewed a record[^]*Locked a record[^]*Login failed/);
    await picture(page, 'audit');
  });

  await t.test('has every page in Russian, within the width of a laptop', async () => {
    await press(page, 'Русский');
    const texts = {
      overview: 'Переключения', records: 'Причина пуска', sending: 'по запросу', concentrator: 'Выходы',
      journal: 'Важность', audit: 'Ручной пуск', users: 'Роли', settings: 'Действует',
    };
    for (const [path, text] of Object.entries(texts)) {
      await page.locator(`nav a[href='#/${path}']`).click();
      await says(page.locator('main'), new RegExp(text));
      await picture(page, `${path}-ru`);
      const overflows = await page.locator('.top, main, .card').evaluateAll((all) => all.some((box) => box.scrollWidth > box.clientWidth));
      assert.ok(!overflows, `${path} is too wide`);
    }
    const cut = await page.locator('.top .station').evaluate((name) => {
      name.textContent = 'ПС 220 кВ Восточная Промышленная';
      return name.scrollHeight > name.clientHeight + 2 || name.scrollWidth > name.clientWidth;
    });
    assert.ok(!cut, 'the station’s name is cut');
    await press(page, 'English');
  });

  await t.test('says so when the service is gone', async () => {
    await go('Overview');
    await source.waitFor();
    await stop(service);
    await says(page.getByRole('alert').first(), /No connection/);
  });
});
