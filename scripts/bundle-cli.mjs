// Makes the bundle and the bytecode that src/cli/convert-bundle.ts loads.
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { build } from 'esbuild';
import { BUNDLE_FILE, BYTECODE_FILE, runBundle } from '../dist/cli/convert-bundle.js';

process.chdir(path.join(import.meta.dirname, '..'));

/** Gives each module the address of its compiled file, from which it finds the fonts and its packages. */
const keepModuleUrls = {
  name: 'keep-module-urls',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, ({ path: file }) => {
      const compiled = path.relative('src/cli', file).replaceAll(path.sep, '/').replace(/ts$/, 'js');
      const url = `new URL('${compiled}', folderUrl).href`;
      return { contents: readFileSync(file, 'utf8').replaceAll('import.meta.url', url), loader: 'ts' };
    });
  },
};

/** main.js tells errors apart by their classes, so the bundle must not have its own. */
const shareErrors = {
  name: 'share-errors',
  setup({ onResolve }) {
    onResolve({ filter: /^\.\/errors\.js$/ }, ({ resolveDir }) =>
      resolveDir === path.resolve('src/cli') ? { external: true } : undefined,
    );
  },
};

await build({
  entryPoints: ['src/cli/convert-command.ts'],
  outfile: BUNDLE_FILE,
  bundle: true,
  format: 'cjs',
  platform: 'node',
  packages: 'external',
  supported: { 'dynamic-import': false },
  banner: { js: '"use strict";' },
  plugins: [keepModuleUrls, shareErrors],
  logLevel: 'warning',
});

// V8 compiles a function when it first runs, so the bytecode is taken after some conversions.
const { command, script } = runBundle();
const examples = readdirSync('examples').filter((name) => /\.(bin|ipcl|pcos)$/.test(name));
const out = mkdtempSync(path.join(tmpdir(), 'tillroll-build-'));
try {
  const flags = ['--to', 'png,txt,json', '--out', out, '--threads', '1', '--quiet'];
  process.exitCode = await command.run([...examples.map((name) => `examples/${name}`), ...flags]);
} finally {
  rmSync(out, { recursive: true });
}
writeFileSync(BYTECODE_FILE, script.createCachedData());
