// The pages write numbers as the server's reports do.
import assert from 'node:assert/strict';
import { test } from 'node:test';

test('a half goes to the even digit, and a stretch to search is rounded outwards', async () => {
  Object.defineProperty(globalThis, 'localStorage', { value: { getItem: () => 'en' } }); // where the language is kept
  const { fixed, parseNumber, searchEnds } = await import('../src/lib/format');
  assert.deepEqual([35.25, 35.75, -0.25, 35.26, 35.35, 0.15].map((value) => fixed(value, 1)), ['35.2', '35.8', '−0.2', '35.3', '35.4', '0.1']);
  assert.deepEqual([0.5, 9.5, 10.5].map((value) => fixed(value, 0)), ['0', '10', '10']);
  assert.match(searchEnds([35.29, 50.71]).join('–'), /^35\.2–50\.8.km$/);
  assert.match(searchEnds([35.3, 50.7]).join('–'), /^35\.3–50\.7.km$/);
  assert.deepEqual(['1,500', '0,125', '1,5', '1500,125'].map(parseNumber), [NaN, 0.125, 1.5, 1500.125]);
});
