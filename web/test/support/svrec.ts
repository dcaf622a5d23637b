// Runs the binary that `make web-test` builds.
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { after } from 'node:test';
import { promisify } from 'node:util';

export const binary = resolve('.tests/svrec');
export const scratch = mkdtempSync(join(tmpdir(), 'svrec-web-'));
const running = new Set<ChildProcess>();

export async function svrec(args: string[], input = ''): Promise<string> {
  const call = promisify(execFile)(binary, args, { cwd: scratch });
  call.child.stdin?.end(input);
  return (await call).stdout;
}

/** Starts a program that runs until it is stopped, or until the tests end. Its home holds what it remembers. */
export function start(command: string, args: string[], home = mkdtempSync(join(scratch, 'home-'))) {
  const child = spawn(command, args, { cwd: scratch, env: { ...process.env, XDG_CONFIG_HOME: home } });
  running.add(child);
  child.on('exit', () => running.delete(child));
  return child;
}

export async function stop(child: ChildProcess): Promise<void> {
  if (!running.has(child)) return;
  child.kill();
  await once(child, 'exit');
}

/** Returns the first address that a program prints. */
export async function addressFrom(output: NodeJS.ReadableStream): Promise<string> {
  const seen: string[] = [];
  for await (const line of createInterface(output)) {
    const [address] = /http:\/\/127\.0\.0\.1:\d+/.exec(line) ?? [];
    if (address) {
      setImmediate(() => output.resume());
      return `${address}/`;
    }
    seen.push(line);
  }
  throw new Error(`svrec ended without an address:\n${seen.join('\n')}`);
}

export const view = (...records: string[]) => addressFrom(start(binary, ['view', '--no-browser', ...records]).stdout);

/** Replays a scenario through the demo's recorder into a folder, and returns its first record. */
export async function demoRecord(folder: string, scenario = 'demo'): Promise<string> {
  await svrec(['simulate', scenario, '-o', 'demo.pcapng']);
  const replayed = await svrec(['replay', 'demo.pcapng', '-c', resolve('../examples/demo.yaml'), '-o', folder, '--json']);
  return (JSON.parse(replayed) as { records: { path: string }[] }).records[0]?.path ?? '';
}

/** The options of a test that needs something: without it the test is skipped, but under CI it runs and fails. */
export const needing = (present: boolean, what: string) => ({ skip: !present && process.env.CI !== 'true' && `needs ${what}` });

const shared = resolve('../../shared/data/comtrade');
export const needingShared = needing(existsSync(shared), shared);

/** The files of one of the public records, its CFG or CFF first. */
export function publicRecord(name: string): [string, ...string[]] {
  const isMain = (file: string) => Number(/\.cf[gf]$/i.test(file));
  const [main = '', ...others] = readdirSync(join(shared, name)).sort((a, b) => isMain(b) - isMain(a)).map((file) => join(shared, name, file));
  return [main, ...others];
}

after(async () => {
  await Promise.all([...running].map(stop));
  rmSync(scratch, { recursive: true });
});
