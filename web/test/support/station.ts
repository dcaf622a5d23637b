// A service with an engineer and a viewer, on the station of `make demo` or on a configuration of the test's own.
import { execFile } from 'node:child_process';
import { join, resolve } from 'node:path';
import type { TestContext } from 'node:test';
import { promisify } from 'node:util';
import type { Page } from 'playwright-core';
import { visit } from './browser';
import { addressFrom, binary, scratch, start, stop, svrec } from './svrec';

const password = 'a test password';

/** Returns the configuration's path. */
export async function recordDemoStation(folder: string): Promise<string> {
  await promisify(execFile)(resolve('../examples/demo-station/record.sh'), [binary, join(scratch, folder)]);
  return join(scratch, folder, 'svrec.yaml');
}

/** Runs the service until the test ends, and returns what opens its pages as the engineer anna or the viewer boris. */
export async function serve(t: TestContext, file: string) {
  for (const [name, role] of [['anna', 'engineer'], ['boris', 'viewer']] as const) await svrec(['user', 'add', name, '--role', role, '--password-stdin', '-c', file], password);
  const service = start(binary, ['run', '-c', file]);
  t.after(() => stop(service));
  const url = await addressFrom(service.stderr);
  return async (during: TestContext, user: 'anna' | 'boris', hash = '', locale = 'en'): Promise<Page> => {
    const page = await visit(during, url + hash, locale);
    await page.locator('[autocomplete=username]').fill(user);
    await page.locator('[type=password]').fill(password);
    await page.keyboard.press('Enter');
    return page;
  };
}
