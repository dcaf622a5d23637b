// The way of the engineer on duty after a trip, on the station of `make demo`.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import type { Locator } from 'playwright-core';
import { eventually, onPath, picture, press, says } from './support/browser';
import { markup } from './support/record';
import { recordDemoStation, serve } from './support/station';
import { needing } from './support/svrec';

async function extent(place: Locator): Promise<{ from: number; to: number; width: number }> {
  const box = await place.boundingBox();
  assert.ok(box);
  return { from: box.x, to: box.x + box.width, width: box.width };
}

function near(value: number, expected: number, tolerance: number): void {
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not ${expected} ± ${tolerance}`);
}

test('incidents', async (t) => {
  const open = await serve(t, await recordDemoStation('station'));
  const page = await open(t, 'anna');
  const go = (name: string) => page.locator('nav').getByRole('link', { name }).click();
  const card = (title: string) => page.locator('.card', { has: page.locator('h2', { hasText: title }) });
  const latest = page.locator('.incident');
  const rows = page.locator('.records tbody tr');

  await t.test('the first screen says what tripped, where, and what was late', async () => {
    await says(latest.nth(0), /Line North\s+BC, 103\.0 km\s+locked out[^]*Protection\s+320 ms\s+Breaker\s+48 ms/);
    await says(latest.nth(1), /Line Forest\s+CA0, 12\.0 km\s+reclosed[^]*slow breaker/);
    assert.equal(await latest.nth(1).getByTitle('Late: the limit is 80 ms').innerText(), '146 ms');
    assert.equal(await latest.nth(1).getByTitle('In time: the limit is 60 ms').innerText(), '22 ms');
    await says(card('Latest incidents'), /Not acknowledged: 4/);
    await says(page.locator('.bays tr', { hasText: 'Line North' }), /2025-03-14\s+locked out/);
    await picture(page, 'first-screen');
  });

  await t.test('a lock-out shows both faults, each to scale', async () => {
    await page.locator('.bays').getByRole('link', { name: /locked out/ }).click();
    await says(page.locator('h1'), /Line North: BC fault at 103\.0 km, locked out/);
    await says(card('Conclusion'), /The reclosure failed/);
    await says(page.locator('.time-chart'), /after 320 ms[^]*dead time 1491 ms[^]*stays open/);
    const faults = page.locator('.time-chart .fault');
    const [first, second, trip] = await Promise.all([extent(faults.first()), extent(faults.last()), extent(page.locator('.time-chart .trip').first())]);
    near(second.width / first.width, 89 / 369, 0.01);
    near((trip.from - first.from) / first.width, 320 / 369, 0.01);
    assert.equal(await page.locator('.time-chart .fold').count(), 1);
    const [, from = '', to = ''] = /between ([\d.]+) and ([\d.]+) km/.exec(await card('Conclusion').innerText()) ?? [];
    await says(card('Place'), new RegExp(`Search between\\s+${from} and ${to}`));
    await picture(page, 'incident-locked-out');
  });

  await t.test('the list is searched, and leads to both ends of a line', async () => {
    await go('Incidents');
    await eventually(async () => assert.equal(await rows.count(), 4));
    await picture(page, 'incidents');
    await page.getByLabel('Outcome').selectOption('tripped');
    await says(page.locator('.records'), /Nothing matches/);
    await page.getByLabel('Outcome').selectOption('reclosed');
    await page.getByLabel('Equipment').selectOption('Line West');
    await says(rows, /^2025-03-14 09:30:04\.003\s+Line West\s+A0, 42\.0 km/);
    await rows.getByRole('link').first().click();
    await says(card('Place'), /Hilltop 220 kV[^]*38\.5 and 45\.5 km[^]*78\.0 km[^]*two-ended/);
    const [line, stretch] = await Promise.all([extent(page.locator('.conductor')), extent(page.locator('.stretch'))]);
    near((120 * (stretch.from - line.from)) / line.width, 38.5, 0.7);
    near((120 * (stretch.to - line.from)) / line.width, 45.5, 0.7);
    await says(card('Conclusion'), /Span 120 – 126; search towers 112 – 137\./);
    await says(page.locator('.tower:is(.before, .after)'), /^112\n137$/);
    near((120 * ((await extent(page.locator('.tower.after'))).from - line.from)) / line.width, 47.2, 0.7);
    await says(page.locator('.devices'), /Riverside 220 kV[^]*Hilltop 220 kV, hilltop far end/);
    await eventually(async () => assert.equal(await page.locator('.operations').count(), 2));
    await picture(page, 'incident');
  });

  await t.test('the acknowledgement saves the note, which stays text', async () => {
    await page.getByRole('textbox', { name: 'Note' }).fill(`Tower 118 ${markup}`);
    await press(page, 'Acknowledge');
    await says(page.locator('.heading'), /Acknowledged by anna/);
    await says(card('Note').locator('h2'), /anna, /);
  });

  await t.test('a viewer follows a link from a mail, reads Russian and changes nothing', async (t) => {
    const russian = await open(t, 'boris', new URL(page.url()).hash, 'ru');
    await says(russian.locator('main'), /КЗ A0 на 42,0 км, успешное АПВ[^]*Квитировано: anna[^]*от 38,5 до 45,5 км/);
    assert.equal(await russian.locator('.written').innerText(), `Tower 118 ${markup}`);
    assert.deepEqual(await russian.locator('main').getByRole('button').allInnerTexts(), ['Отчёт']);
    await picture(russian, 'incident-ru');
  });

  await t.test('the report is one sheet, even with the longest note', needing(onPath('pdftotext') !== undefined, 'poppler-utils'), async () => {
    await page.getByRole('textbox', { name: 'Note' }).fill(`${'The patrol walked another span and found nothing.\n'.repeat(79)}The last word`);
    await Promise.all([page.waitForResponse(/\/note$/), press(page, 'Save the note')]);
    await page.getByRole('button', { name: 'Save the note', disabled: true }).waitFor();
    await press(page, 'Report');
    const text = execFileSync('pdftotext', ['-', '-'], { input: await page.pdf({ preferCSSPageSize: true }) }).toString();
    assert.match(text, /^[^\f]*A0 fault at 42\.0 km[^\f]*Reclosure after 596 ms[^\f]*The last word[^\f]*Acknowledged by anna[^\f]*\f$/);
    await press(page.locator('.preview'), 'Close');
  });

  await t.test('the far end’s record opens in the viewer', async () => {
    await page.locator('.devices tr', { hasText: 'Hilltop' }).getByRole('link').first().click();
    await says(page.locator('.headline'), /Line East/);
  });

  await t.test('a bay’s page has its breaker’s history', async () => {
    await go('Overview');
    await says(card('Latest incidents'), /Not acknowledged: 3/);
    await page.locator('.bays').getByRole('link', { name: 'Line Forest' }).click();
    await says(card('Breaker history'), /CA0\s+3\.0\d kA\s+146 ms\s+slow breaker[^]*B0\s+1\.7\d kA\s+54 ms[^]*Operations: 2/);
    assert.equal(await latest.count(), 2);
    await picture(page, 'bay');
  });

  await t.test('an incident that does not exist is said not to', async () => {
    await page.goto(page.url().replace(/#.*/, '#/incidents/none'));
    await says(page.getByRole('alert'), /no such incident/);
  });

  await t.test('a dead link is told of in Russian', async (t) => {
    const russian = await open(t, 'boris', '#/incidents/none', 'ru');
    await says(russian.getByRole('alert'), /^такого аварийного события нет$/);
    await russian.goto(russian.url().replace(/#.*/, '#/view?record=none'));
    await says(russian.getByRole('alert'), /^такой осциллограммы нет$/);
  });

  await t.test('a link to a bay that does not exist shows no other, nor a quiet one', async () => {
    for (const place of ['bay', 'incidents', 'history']) {
      await page.goto(page.url().replace(/#.*/, `#/${place}?equipment=Old-${place}`));
      await says(page.locator('main'), new RegExp(`no equipment named Old-${place}; the choices are: .*Line West`));
    }
  });
});
