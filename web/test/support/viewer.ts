// The viewer as a user handles it.
import type { Locator, Page } from 'playwright-core';
import { press } from './browser';

export const tab = (page: Page, name: string) => page.getByRole('tab', { name }).click();

/** A signal's value at a cursor. */
export const valueOf = (page: Page, id: string, cursor = 1) => page.locator(`.scroller [data-signal=${id}] .value`).nth(cursor - 1);

export const rowOf = (page: Page, id: string) => page.locator(`.scroller .row:has([data-signal=${id}])`);

/** The signals of the rows in sight, such as "A1,A2 D1". */
export const rowsOf = (page: Page) => page.locator('.scroller .legend').evaluateAll((legends) => legends.map((legend) => legend.dataset.drag).join(' '));

/** A cell of the side panel's table, by its row's first cell. */
export function cellOf(page: Page, row: string, column: number): Locator {
  return page.locator('.panel tr').filter({ has: page.locator('td:first-child').getByText(row, { exact: true }) }).locator('td').nth(column);
}

export async function choose(page: Page, menu: string, item: string): Promise<void> {
  await press(page, menu);
  await page.getByRole('menu').getByText(item).click();
}

export async function type(page: Page, label: string, text: string): Promise<void> {
  const box = page.getByLabel(label, { exact: true });
  await box.fill(text);
  await box.blur();
}

export async function placeCursors(page: Page, first: number, second: number): Promise<void> {
  await tab(page, 'Marks');
  await type(page, 'Cursor 2, ms', String(second));
  await type(page, 'Cursor 1, ms', String(first));
}

/** A part of the layout, as the URL holds it. */
export function inAddress(page: Page, key: string): unknown {
  return JSON.parse(new URLSearchParams(page.url().split('?')[1]).get(key) ?? 'null');
}
