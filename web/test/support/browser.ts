// One headless Chromium, at the size of a small laptop.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type TestContext, after } from 'node:test';
import { setTimeout as pause } from 'node:timers/promises';
import { type Browser, type Locator, type Page, chromium } from 'playwright-core';

const patience = 20_000;
let launched: Promise<Browser> | undefined;

export function onPath(...names: string[]): string | undefined {
  return (process.env.PATH ?? '').split(delimiter).flatMap((folder) => names.map((name) => join(folder, name))).find((path) => existsSync(path));
}

function launch(): Promise<Browser> {
  const executablePath = process.env.CHROMIUM ?? onPath('chromium', 'chromium-browser', 'google-chrome');
  assert.ok(executablePath, 'Install Chromium, or set CHROMIUM to its path.');
  const args = ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking', '--disable-component-update', '--disable-sync'];
  return chromium.launch({ executablePath, args });
}

/** Opens a page in a new profile. The test fails on a script error, a breach of the security policy or a request to another origin. */
export async function visit(t: TestContext, url: string, locale = 'en'): Promise<Page> {
  launched ??= launch();
  const context = await (await launched).newContext({ locale, viewport: { width: 1366, height: 768 } });
  context.setDefaultTimeout(patience);
  const page = await context.newPage();
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(String(error.stack)));
  page.on('console', (message) => {
    if (/Content Security|Trusted/.test(message.text())) faults.push(message.text());
  });
  page.on('request', (request) => {
    if (!request.url().includes(new URL(url).origin)) faults.push(request.url());
  });
  t.after(async () => {
    await context.close();
    assert.deepEqual(faults, []);
  });
  await page.goto(url);
  return page;
}

/** Repeats a check until it passes. */
export async function eventually(check: () => Promise<void>): Promise<void> {
  for (const deadline = Date.now() + patience; ; ) {
    try {
      await check();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
    }
    await pause(100);
  }
}

export const says = (place: Locator, pattern: RegExp) => eventually(async () => assert.match((await place.allInnerTexts()).join('\n'), pattern));

/** Reads a displayed quantity such as "−1,25 кА", in its base unit. */
export function numberIn(text: string): number {
  const [, digits = 'NaN', prefix = ''] = /(−?\d+(?:[.,]\d+)?)\s*([kкMМ](?![mм]))?/.exec(text) ?? [];
  return Number(digits.replace('−', '-').replace(',', '.')) * ({ k: 1e3, к: 1e3, M: 1e6, М: 1e6 }[prefix] ?? 1);
}

/** Waits for a number to be displayed, by default to 0.1 %. */
export function shows(place: Locator, expected: number, tolerance = Math.abs(expected) / 1000): Promise<void> {
  return eventually(async () => {
    const text = await place.innerText();
    assert.ok(Math.abs(numberIn(text) - expected) <= tolerance, `${String(place)} shows "${text}", not ${expected} ± ${tolerance}`);
  });
}

export const press = (scope: Page | Locator, name: string) => scope.getByRole('button', { name, exact: true }).click();

/** With SCREENSHOTS set to a folder, keeps a picture at a desk's size and at a laptop's, for a person to look at. */
export async function picture(page: Page, name: string): Promise<void> {
  if (!process.env.SCREENSHOTS) return;
  for (const [width, height] of [[1920, 1080], [1366, 768]] as const) {
    await page.setViewportSize({ width, height });
    await pause(1000);
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}-${width}.png`) });
  }
}

after(async () => (await launched)?.close());
