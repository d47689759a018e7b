// Runs before `npm start` and `npm test`: installs and builds whatever is missing or stale.
// It may find no node_modules, so it uses Node alone.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import path from 'node:path';

const modifiedAt = (file) => (existsSync(file) ? statSync(file).mtimeMs : 0);
const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name));
const run = (command) => execSync(command, { stdio: 'inherit' });

if (modifiedAt('node_modules/.package-lock.json') < modifiedAt('package-lock.json')) {
  run('npm ci --include=dev --ignore-scripts');
}
const builtAt = modifiedAt('dist/.built');
if (['src', 'prisma'].flatMap(filesIn).some((file) => modifiedAt(file) > builtAt)) run('npm run --silent build');
