// Other vendors' records, from the public files.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { picture, press, says, shows, visit } from './support/browser';
import { needingShared, publicRecord, svrec, view } from './support/svrec';
import { tab, type } from './support/viewer';

test('foreign records open', needingShared, async (t) => {
  const page = await visit(t, await view(), 'ru');
  const open = async (name: string) => {
    await page.getByRole('link', { name: 'Осциллограммы' }).click();
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page.locator('.dropzone'), 'Открыть файлы')]);
    await chooser.setFiles(publicRecord(name));
    await page.locator('.row.drawn').first().waitFor();
    await picture(page, name);
  };

  await t.test('Windows-1251, with 83 sampling rates', async () => {
    await open('ru-83-rates');
    await says(page.locator('.legend'), /[а-я]{4}/);
    await tab(page, 'Сведения');
    await says(page.locator('.panel'), /Дискретизация, Гц\s+\d+(,\d+)? … \d+/);
  });

  await t.test('GBK, with fast and slow rates, and Russian phase colours', async () => {
    await open('cn-220kv-xtz');
    await says(page.locator('.legend'), /母线/);
    await says(page.locator('.fault-type'), /A0/);
    const colours = await page.locator('.legend .swatch path').evaluateAll((lines) => lines.slice(0, 3).map((line) => line.getAttribute('stroke')));
    assert.deepEqual(colours, ['#cf9400', '#1c9448', '#d1342f']);
  });

  await t.test('two-ended location gives what svrec analyze gives', async () => {
    await open('fl-rpv-ag-GPS');
    await tab(page, 'ОМП');
    const ohms = { R1: 0.1006, X1: 0.5036, R0: 0.3491, X0: 1.4725 };
    await type(page, 'Длина линии, км', '64,7');
    for (const [label, value] of Object.entries(ohms)) await type(page, label, String(value));
    const [chooser] = await Promise.all([page.waitForEvent('filechooser'), press(page.locator('.panel'), 'Открыть файлы')]);
    await chooser.setFiles(publicRecord('fl-rpv-ag-PFL'));
    await page.getByLabel('Плюс ток').nth(1).waitFor();
    await press(page, 'Рассчитать место повреждения');
    await says(page.locator('.headline'), /двустороннее/);
    const data = ['--voltage', '1,2,3', '--current', '5,6,7', '--length', '64.7', '--z1', `${ohms.R1},${ohms.X1}`, '--z0', `${ohms.R0},${ohms.X0}`];
    const analysed = await svrec(['analyze', publicRecord('fl-rpv-ag-GPS')[0], '--remote', publicRecord('fl-rpv-ag-PFL')[0], ...data, '--json']);
    await shows(page.locator('.summary .distance'), (JSON.parse(analysed) as { faults: { distance_km: number }[] }).faults[0]?.distance_km ?? NaN, 0.051);
    await picture(page, 'two-ended');
  });
});
