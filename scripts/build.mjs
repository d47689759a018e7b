// Generates the Prisma client, compiles the source and bundles the command line and the console.
import { execFileSync } from 'node:child_process';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';

process.chdir(path.join(import.meta.dirname, '..'));

function run(script, args, env) {
  // Standard output stays clean, because `npm pack` prints its result there.
  execFileSync(process.execPath, [script, ...args], { stdio: ['ignore', 2, 2], env: { ...process.env, ...env } });
}

// `generate` never runs the schema engine, but would download one unless it is given a path.
run('node_modules/prisma/build/index.js', ['generate', '--no-hints'], {
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
  CHECKPOINT_DISABLE: '1',
});
// A failed build must not leave the command line on the bundle of an older one.
rmSync('dist/cli/convert.bundle.bytecode', { force: true });
run('node_modules/typescript/bin/tsc', ['-p', 'tsconfig.build.json']);
run('scripts/bundle-cli.mjs', []);
run('scripts/build-console.mjs', []);
chmodSync('dist/cli/main.js', 0o755);
writeFileSync('dist/.built', '');
