// Another site on this computer. It shares our cookies, so only the server's own check can stop it.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Page } from 'playwright-core';

/** Submits a form from that site in the page's profile, and returns the status of the reply. */
export async function postFromElsewhere(page: Page, target: string): Promise<number> {
  const form = `<form method="post" action="${target}"><button>Send</button></form>`;
  const site = createServer((_, reply) => reply.setHeader('Content-Type', 'text/html').end(form)).listen(0, '127.0.0.1');
  await once(site, 'listening');
  const tab = await page.context().newPage();
  try {
    await tab.goto(`http://127.0.0.1:${(site.address() as AddressInfo).port}/`);
    const [reply] = await Promise.all([tab.waitForResponse(target), tab.getByRole('button').click()]);
    await tab.waitForURL(target); // Chromium may never close a tab that is between two pages
    return reply.status();
  } finally {
    await tab.close();
    site.close().closeAllConnections();
  }
}
