// Bundles the pages into internal/web/dist, which the Go build embeds.
import { cp, readFile, readdir, rm, writeFile } from 'node:fs/promises';
import { build } from 'esbuild';
import manifest from './package.json' with { type: 'json' };

const outdir = '../internal/web/dist';

for (const name of await readdir(outdir)) {
  if (name !== '.gitignore') await rm(`${outdir}/${name}`, { recursive: true });
}
await build({
  entryPoints: { app: 'src/main.ts', style: 'src/style/index.css' },
  outdir,
  bundle: true,
  minify: true,
  format: 'esm',
  charset: 'utf8',
  target: ['chrome114', 'firefox125', 'safari17'],
  loader: { '.woff2': 'file' },
  assetNames: '[name]',
  logLevel: 'warning',
});
await cp('static', outdir, { recursive: true });

const licences = Object.keys(manifest.dependencies).map(
  async (name) => `${name}\n\n${await readFile(`node_modules/${name}/LICENSE`, 'utf8')}`,
);
await writeFile(`${outdir}/licences.txt`, (await Promise.all(licences)).join('\n\n'));
