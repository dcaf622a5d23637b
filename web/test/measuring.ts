// The viewer's numbers, on a record whose values are known.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { picture, press, says, shows, visit } from './support/browser';
import { faultVoltage, line, writeRecord } from './support/record';
import { view } from './support/svrec';
import { cellOf, choose, placeCursors, tab, type, valueOf } from './support/viewer';

const radians = (degrees: number) => (degrees * Math.PI) / 180;

test('the viewer measures', async (t) => {
  const page = await visit(t, await view(writeRecord('known')));
  await placeCursors(page, 60, -100);

  await t.test('instantaneous, RMS and fundamental values, primary and secondary', async () => {
    await shows(valueOf(page, 'A4'), Math.SQRT2 * 5000 * Math.cos(radians(80)));
    await shows(valueOf(page, 'A1', 2), Math.SQRT2 * 127e3);
    await shows(page.locator('.interval'), 160);
    await press(page, 'RMS');
    await shows(valueOf(page, 'A2', 2), Math.hypot(127e3, 12.7e3));
    await press(page, 'Fundamental');
    await shows(valueOf(page, 'A2', 2), 127e3);
    await press(page, 'Secondary');
    await shows(valueOf(page, 'A1', 2), 127e3 / 2200);
    await shows(valueOf(page, 'A4'), 5);
    await press(page, 'Primary');
  });

  await t.test('phasors of phases, lines and sequences', async () => {
    await tab(page, 'Phasors');
    await shows(cellOf(page, 'Ua', 1), faultVoltage);
    await shows(cellOf(page, 'Ia', 2), -80);
    await press(page, 'Sequence');
    await shows(cellOf(page, 'I2', 1), 5000 / 3);
    await shows(cellOf(page, 'U0', 1), (127e3 - faultVoltage) / 3);
    await press(page, 'Line');
    await shows(cellOf(page, 'Ubc', 1), 127e3 * Math.sqrt(3));
    await shows(cellOf(page, 'Ubc', 2), -90);
    await page.getByLabel('Angles from').selectOption('Ia');
    await shows(cellOf(page, 'Ubc', 2), -10, 0.1);
  });

  await t.test('derived signals', async () => {
    await choose(page, 'Derive', 'Line voltages');
    await shows(valueOf(page, 'X1', 2), 127e3 * Math.sqrt(3));
    await choose(page, 'Derive', 'Sequence currents');
    await shows(valueOf(page, 'X6'), 5000 / 3);
    await choose(page, 'Derive', 'Power');
    await shows(valueOf(page, 'X7', 2), 3 * 127e3 * 400 * Math.cos(radians(30)));
    await shows(valueOf(page, 'X8', 2), 3 * 127e3 * 400 * Math.sin(radians(30)));
    await shows(valueOf(page, 'X9', 2), 3 * 127e3 * 400);
    await choose(page, 'Derive', 'Frequency');
    await shows(valueOf(page, 'X10', 2), 50, 0.001);
    await picture(page, 'derived');

    await choose(page, 'Derive', 'From chosen signals');
    await page.getByLabel('Compute').selectOption('Phase values from line values');
    for (const [place, name] of ['AB', 'BC', 'CA'].entries()) await page.getByLabel(name, { exact: true }).selectOption({ index: 6 + place });
    await press(page, 'Add');
    await shows(valueOf(page, 'X13', 2), 127e3);

    await choose(page, 'Derive', 'From a formula');
    await type(page, 'Name', 'Fictitious');
    await type(page, 'Formula', '-(A5 + A66)');
    await press(page, 'Add');
    await says(page.locator('dialog .problem'), /there is no signal A66/);
    await picture(page, 'formula');
    await type(page, 'Formula', '-(A5 + A6) * 2');
    await press(page, 'Add');
    await shows(valueOf(page, 'X14', 2), 800);
  });

  await t.test('fault location and the report', async () => {
    await tab(page, 'Location');
    await press(page, 'Locate the fault');
    await says(page.locator('.panel .problem'), /length/);
    for (const [label, value] of Object.entries(line)) await type(page, label, value.toFixed(5));
    await press(page, 'Locate the fault');
    await shows(page.locator('.summary .distance'), 30, 0.1);
    await press(page, 'Report');
    await says(page.locator('.report'), /A0[^]*30\.0/);
    await picture(page, 'report');
    await press(page, 'Close');
  });

  await t.test('impedance loci', async () => {
    await tab(page, 'R–X');
    await shows(cellOf(page, 'A0', 1), 30 * line.R1, 0.01);
    await shows(cellOf(page, 'A0', 2), 30 * line.X1, 0.01);
    await picture(page, 'locus');
    await press(page, 'Other');
    await shows(cellOf(page, 'Z', 2), (faultVoltage / 5000) * Math.sin(radians(80)));
  });

  await t.test('the spectrum', async () => {
    await placeCursors(page, -20, -100);
    await tab(page, 'Spectrum');
    await page.getByLabel('Signal', { exact: true }).selectOption({ index: 1 });
    await page.getByLabel('Window').selectOption('Between the cursors');
    await shows(cellOf(page, '5', 2), 12.7e3);
    await says(page.locator('.panel .facts'), /−100\.00 ms … −20\.00 ms\s+THD\s+10\.0 %/);
    await picture(page, 'spectrum');
  });

  await t.test('facts on the event and the recorder', async () => {
    await tab(page, 'Facts');
    const facts = await page.locator('.panel').innerText();
    for (const fact of [/Trigger\s+2025-03-14 09:30:00\.200000/, /Pre-fault part\s+200\.0 ms/, /Station\s+West/, /Analog signals\s+6/, /Samples per second\s+4000/]) {
      assert.match(facts, fact);
    }
  });
});
