// From an empty configuration, through an SCD, to an acknowledged incident, with no YAML typed.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { test } from 'node:test';
import type { Locator, Page } from 'playwright-core';
import { configurationKeys } from '../src/generated/keys';
import type { Field } from '../src/settings/field';
import { fieldsOf, formOf, forms } from '../src/settings/forms';
import { clearing, renaming, setting } from '../src/settings/values';
import { eventually, picture, press, says, visit } from './support/browser';
import { addressFrom, binary, needing, scratch, start, stop, svrec } from './support/svrec';

const password = 'a test password';
const empty = `# Panel 7, relay room
data_dir: forms
http: {listen: "127.0.0.1:0"}  # this machine only
`;
const fault = `
  - duration: 4s
  - duration: 80ms
    fault: {type: B0, km: 42}
    signals: {R01_PTRC1_Tr_general: {value: true, after: 25ms}}
  - {duration: 600s, breaker: open, signals: {R01_PTRC1_Tr_general: false, R01_XCBR1_Pos_stVal: open}}
`;

test('a form keeps a shorthand where it will do, and follows a new name', () => {
  const root = { sources: [{ name: 'a', primary: 'MU01' }], Equipment: [{ triggers: 'sudden', current: ['a/2', 'ab'], line: { remote: { station: 'x' } } }] };
  const primary = ['sources', '0', 'primary'];
  assert.deepEqual(setting(root, [...primary, 'svid'], 'MU02'), [{ path: primary, value: 'MU02' }]);
  const triggers = ['equipment', '0', 'triggers'];
  assert.deepEqual(setting(root, [...triggers, 'I1>', 'setting'], '9'), [{ path: triggers, value: { preset: 'sudden' } }, { path: [...triggers, 'I1>'], value: '9' }]);
  assert.deepEqual(clearing(root, [...triggers, 'preset'], 2), [{ path: triggers, value: null }]);
  assert.deepEqual(clearing(root, ['equipment', '0', 'line', 'remote', 'station'], 3), [{ path: ['equipment', '0', 'line', 'remote'], value: null }]);
  assert.deepEqual(renaming(root, ['sources'], 'a', 'c'), [{ path: ['Equipment', '0', 'current', '0'], value: 'c/2' }]);
  const served = { ...root, goose_out: { sources: 'a' }, iec104: { points: [{ signal: 'a:failed' }, { signal: 'a:type' }] } };
  assert.deepEqual(renaming(served, ['sources'], 'a', 'c').map(({ value }) => value), ['c/2', 'c', 'c:failed']);
});

test('each key of the configuration has one field, of its kind', () => {
  // These belong to sections that share a type with another, and svrec refuses them.
  const refused = ['collect.-.equipment.-.line.parallel', 'iec104.inputs', 'iec104.rate', 'iec104.wait', 'iec104.points.-.deadband'];
  const fields = forms.flatMap(fieldsOf);
  assert.deepEqual([...fields.map(([key]) => key), ...refused].sort(), Object.keys(configurationKeys).sort());
  const fitting: Record<string, Field['kind'][]> = {
    duration: ['duration'],
    size: ['text'],
    flag: ['flag', 'choice'],
    number: ['number', 'choice'],
    pair: ['pair'],
    list: ['words', 'names', 'choices', 'choice', 'reference'],
    text: ['text', 'choice', 'reference'],
  };
  assert.deepEqual(fields.filter(([key, { kind }]) => !fitting[configurationKeys[key] ?? '']?.includes(kind)), []);
});

test('a fault leads to the form that has its key', () => {
  const keys = ['capture.lan_a', 'storage', 'record.groups.0.name', 'pdc', 'pdc.inputs', 'pdc.outputs.2.range.volts', 'pdc.iec104.points.0', 'equipment.3.kw', 'nonsense'];
  assert.deepEqual(keys.map((key) => formOf(key)?.id), ['station', 'record', 'record', 'pdc', 'pdc.inputs', 'pdc.outputs', 'pdc', 'equipment', undefined]);
});

async function enter(scope: Page | Locator, label: string, value: string): Promise<void> {
  const control = scope.getByLabel(label, { exact: true }).first();
  await control.fill(value);
  await control.blur();
}

async function logIn(page: Page, name: string): Promise<void> {
  await page.locator('[autocomplete=username]').fill(name);
  await page.locator('[type=password]').fill(password);
  await page.keyboard.press('Enter');
}

test('settings by forms', needing(process.env.TEST_BUS === '1', 'a network namespace: run make web-test'), async (t) => {
  const file = join(scratch, 'forms.yaml');
  writeFileSync(file, empty);
  await svrec(['user', 'add', 'anna', '--role', 'admin', '--password-stdin', '-c', file], password);
  await svrec(['user', 'add', 'erik', '--role', 'engineer', '--password-stdin', '-c', file], password);
  const service = start(binary, ['run', '-c', file]);
  t.after(() => stop(service));
  const url = await addressFrom(service.stderr);
  const page = await visit(t, `${url}#/settings`);
  await logIn(page, 'anna');
  const dialog = page.getByRole('dialog').last();
  const open = (form: string) => press(page.locator('.sections'), form);
  const publish = (name: string, scenario: string) => {
    writeFileSync(join(scratch, name), scenario);
    const publisher = start(binary, ['simulate', name, '-i', 'sender-a', '--no-simulate-bit']);
    t.after(() => stop(publisher));
    return publisher;
  };
  const apply = async () => {
    await press(dialog, 'Apply and save');
    await says(page.locator('.settings h2'), /In force/);
  };

  await t.test('an SCD fills the empty configuration', async () => {
    await says(page.locator('.faults'), /this configuration does nothing/);
    await enter(page, 'Interfaces, as eth1, eth2', 'bus-a');
    await enter(page, 'Wait for a sample, ms', '300');
    await page.getByRole('checkbox', { name: 'Continuous history' }).check();
    await page.getByLabel('Keep for, h').waitFor();
    await picture(page, 'settings-station');
    await press(page, 'Import an SCD');
    await page.locator('[type=file]').setInputFiles({ name: 'notes.scd', mimeType: 'text/xml', buffer: Buffer.from('<notes/>') });
    await press(dialog, 'Read the file');
    await says(dialog.getByRole('alert'), /notes\.scd: /);
    await page.locator('dialog [type=file]').setInputFiles(resolve('.tests/switchyard.scd'));
    await press(dialog, 'Read the file');
    await says(dialog, /New sources: 5, equipment: 5, discretes: 45/);
    await picture(page, 'settings-import');
    await press(dialog, 'Take into the draft');
    await says(page.locator('.sections'), /Sources\s+5/);
  });

  await t.test('a wrong value is marked at its field, and a new name is followed', async () => {
    await open('Equipment and lines');
    await page.locator('.items').getByRole('button', { name: 'Feeder 1' }).click();
    await eventually(async () => assert.equal(await page.getByLabel('Name', { exact: true }).first().inputValue(), 'Feeder 1'));
    await enter(page, 'Nominal voltage, kV', '220000');
    await says(page.locator('[data-key$=".kv"] .fault'), /must be kilovolts/);
    await picture(page, 'settings-equipment');
    await enter(page, 'Nominal voltage, kV', '220');
    await enter(page, '3I0>, A', '1,500');
    await says(page.locator('.sheet .fault'), /1,500 can be read in two ways/);
    // Had either name been taken, the bay's discretes would now be lost to it.
    for (const [name, refusal] of [['Coupler', /The name Coupler is taken/], ['', /Feeder 1 needs a name/]] as const) {
      await enter(page, 'Name', name);
      await says(page.locator('body'), refusal);
      await eventually(async () => assert.equal(await page.getByLabel('Name', { exact: true }).first().inputValue(), 'Feeder 1'));
    }
    await enter(page, 'Name', 'Line West');
    await enter(page, '3I0>, A', '200,5');
    await enter(page, 'Longest time to trip, ms', '60');
    await press(page, 'Apply');
    await says(dialog, /Changes: \d+[^]*max_delay: 300ms/);
    await apply();
    await page.locator('nav').getByRole('link', { name: 'History' }).waitFor();
    const saved = readFileSync(file, 'utf8');
    assert.ok(saved.startsWith(empty), saved);
    assert.match(saved, /3I0>: 200\.5[^]*trip: 60ms[^]*equipment: Line West/);
    assert.doesNotMatch(saved, /^ +equipment: Feeder 1/m);
  });

  const station = publish('switchyard.yaml', readFileSync(resolve('.tests/switchyard.yaml'), 'utf8') + fault);

  await t.test('the fault becomes an incident, which is acknowledged', async () => {
    await page.locator('nav').getByRole('link', { name: 'Overview' }).click();
    await page.locator('.incident', { hasText: /Line West\s*B0, 4[12]\.\d km/ }).getByRole('link').first().click({ timeout: 60_000 });
    await press(page, 'Acknowledge');
    await says(page.locator('.heading'), /Acknowledged by anna/);
    await picture(page, 'settings-incident');
  });

  await t.test('the report judges the draft against the bus', async () => {
    await page.goto(`${url}#/settings?section=sources`);
    await enter(page, 'svID', 'MU99');
    await open('Commissioning report');
    await press(page, 'Check against the bus');
    await says(page.locator('.commissioning'), /FAIL\. Errors: [^]*primary/);
    await picture(page, 'settings-report');
    await press(page, 'Discard changes');
    await says(page.locator('.settings h2'), /In force/);
  });

  await t.test('the Russian report has Russian units', async (t) => {
    const russian = await visit(t, `${url}#/settings`, 'ru');
    await logIn(russian, 'anna');
    await press(russian.locator('.sections'), 'Протокол наладки');
    await russian.locator('.commissioning').getByRole('button').click();
    await says(russian.locator('.commissioning'), /\d,\d\d кВ ∠−120°[^]*\d,\d МВт, [+−]?\d+,\d Мвар/);
    assert.doesNotMatch(await russian.locator('.commissioning').innerText(), /\d\.\d+ (A|k?V|MW|Mvar)/);
  });

  await stop(station);

  await t.test('a stream is adopted, and the preview tries the settings on the history', async () => {
    const spare = publish('spare.yaml', 'publishers: [{svid: SPARE, appid: 0x4100}]\nsteps: [{duration: 600s}]\n');
    await eventually(async () => assert.match(await page.evaluate(async () => (await fetch('api/v1/streams')).text()), /SPARE/));
    await press(page, 'Adopt from the bus');
    await dialog.getByRole('checkbox', { name: 'SPARE' }).check();
    await picture(page, 'settings-adopt');
    await press(dialog, 'Listen and draft');
    await says(dialog, /New sources: 1, equipment: 1/);
    await press(dialog, 'Take into the draft');
    await says(page.locator('.sections'), /Sources\s+6/);
    await stop(spare);
    await press(page, 'Apply');
    await says(dialog, /would have made records: [1-9]\d*\. Those in force: [1-9][^]*Line West[^]*sources\[SPARE\]/);
    await picture(page, 'settings-preview');
    await apply();
  });

  await t.test('the other forms write what the service takes, in Russian too', async (t) => {
    const russian = await visit(t, `${url}#/settings?section=notify`, 'ru');
    await logIn(russian, 'anna');
    const add = async (form: string, name: string) => {
      await press(russian.locator('.sections'), form);
      await press(russian, 'Добавить');
      await says(russian.locator('.items'), new RegExp(name));
    };
    await add('Оповещение', 'duty1');
    await russian.getByRole('checkbox', { name: 'Почта' }).check();
    await enter(russian, 'Адрес и порт', '127.0.0.1:2525');
    await enter(russian, 'Отправитель', 'svrec@example.org');
    await enter(russian, 'Получатели', 'a@example.org, b@example.org');
    await picture(russian, 'settings-notify-ru');
    await add('Сбор осциллограмм', 'device1');
    await russian.getByRole('checkbox', { name: 'МЭК 61850 MMS' }).check();
    await enter(russian, 'Адрес и порт', '127.0.0.1:10102');
    await add('Передача осциллограмм', 'archive1');
    await enter(russian, 'Локальная папка', 'office');
    await add('Входы КСВД', 'pmu1');
    await enter(russian, 'IDCODE', '7');
    await russian.getByLabel('Присоединение', { exact: true }).selectOption('Line West');
    await press(russian.locator('.sections'), 'Присоединения и линии');
    await russian.locator('.items').getByRole('button', { name: 'Line West' }).click();
    await eventually(async () => assert.equal(await russian.getByLabel('3I0>, А').inputValue(), '200,5'));
    await russian.getByText('Опоры', { exact: true }).click();
    await press(russian.getByRole('group', { name: 'Опоры' }), 'Добавить строку');
    await enter(russian.getByRole('group', { name: 'Опоры' }), 'Название', '12а');
    await enter(russian, 'От этого конца, км', '4,2');
    await picture(russian, 'settings-equipment-ru');
    await press(russian, 'Применить');
    await says(russian.getByRole('dialog'), /Изменений: 5[^]*line\.towers[^]*12а, km: 4\.2[^]*to: \[a@example\.org, b@example\.org\][^]*127\.0\.0\.1:10102[^]*folder: office[^]*idcode: 7, equipment: Line West/);
    await picture(russian, 'settings-preview-ru');
  });

  await t.test('the rarer keys are set by forms too', async () => {
    const group = (name: string) => page.getByRole('group', { name, exact: true }).first();
    const addRow = async (name: string) => {
      await group(name).locator('summary').first().click();
      await press(group(name), 'Add a row');
    };
    await open('Records and storage');
    await page.getByLabel('Also start on', { exact: true }).selectOption('switchover');
    assert.equal(await page.getByLabel('Data folder').isDisabled(), true);
    await picture(page, 'settings-records');
    await open('Equipment and lines');
    await page.locator('.items').getByRole('button', { name: 'Line West' }).click();
    await eventually(async () => assert.equal(await page.getByLabel('3I0>, A').inputValue(), '200.5'));
    await page.getByText('Reset and blocking').click();
    assert.equal(await page.getByLabel('I2>: reset ratio').isVisible(), false);
    await enter(page, 'I2>, A', '150');
    await enter(page, 'I2>: reset ratio', '0.9');
    await enter(page, 'dI>: block after, s', '2');
    await addRow('Distance zones');
    for (const [label, value] of [['Name', 'Z1'], ['Reach, Ω', '41'], ['Angle, °', '82']] as const) await enter(group('Distance zones'), label, value);
    await picture(page, 'settings-zones');
    await group('Towers').locator('summary').click();
    await press(page, 'Paste a table');
    await dialog.getByRole('textbox').fill('1\t0,1\n2\tfar');
    await press(dialog, 'Take into the draft');
    await says(dialog.getByRole('alert'), /line 2: /);
    await dialog.getByRole('textbox').fill(['Tower\tkm', ...Array.from({ length: 340 }, (_, place) => `0${place + 1}\t${(0.35 * place).toFixed(2).replace('.', ',')}`)].join('\n'));
    await picture(page, 'settings-towers');
    await press(dialog, 'Take into the draft');
    await says(group('Towers').locator('summary'), /Towers: 340/);
    await open('Collection');
    await press(page, 'Add');
    await enter(page, 'A local folder', 'relay');
    await addRow('Channel map');
    await enter(group('Channel map'), 'Name', 'Feeder');
    await enter(page, 'Numbers of Ia, Ib, Ic', '1 2 3');
    await group('Channel map').getByRole('checkbox', { name: 'Line data' }).check();
    for (const [label, value] of [['Length, km', '12'], ['Z1 X', '0.4'], ['Z0 X', '1.2']] as const) await enter(page, label, value);
    await picture(page, 'settings-collection');
    await open('IEC 104');
    await page.getByRole('checkbox', { name: 'IEC 104 server' }).check();
    await enter(page, 'Listen on', '127.0.0.1:2404');
    await page.getByLabel('Cyclic points carry time').selectOption('no');
    await press(page, 'Add a row');
    await enter(page, 'Object address', '100');
    await enter(page, 'Signal', 'Line West:outcome');
    await picture(page, 'settings-iec104');
    await press(page, 'Apply');
    await apply();
    const saved = readFileSync(file, 'utf8');
    for (const written of [/start_on: switchover/, /setting: auto,\s+max_fault: 2s/, /setting: 150,\s+reset: 0\.9/, /reach: 41/, /name: "?0340"?,\s+km: 118\.65/, /length_km: 12\b/, /cyclic_time: false/, /Line West:outcome/]) assert.match(saved, written);
  });

  await t.test('an engineer reads the forms, and cannot change them', async (t) => {
    const reader = await visit(t, `${url}#/settings?section=discretes`, 'ru');
    await logIn(reader, 'erik');
    assert.equal(await reader.getByLabel('gocbRef').isDisabled(), true);
    assert.equal(await reader.getByRole('button', { name: 'Применить' }).count(), 0);
    await picture(reader, 'settings-discretes-ru');
  });
});
