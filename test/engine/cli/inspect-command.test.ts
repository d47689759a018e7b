import { expect, test } from 'vitest';
import { inspect } from '../../../src/engine/index.js';
import { workspace } from './run-cli.js';

const JOB = '\x1b@\x1ba\x01Pot of tea 3.10\n\x1b\x01\x1dV\x01';

test('each command has a row with its offset, bytes and meaning, and its warnings under it', () => {
  const { status, stdout } = workspace({ job: JOB }).run('inspect job');
  expect(status).toBe(0);
  expect(stdout).toMatch(/^ +2 +1b 61 01 +ESC a +Select justification/im);
  expect(stdout).toMatch(/^ +5 +50 6f 74 20 6f 66 20 74 \+7 .*Pot of tea 3\.10/im);
  expect(stdout).toMatch(/^ +21 +1b 01 .*\n +warning: .*\[unknown-command\]\n +23 /im);
});

test('--json gives what the library gives', () => {
  const { stdout } = workspace().run('inspect - --json --profile generic-58', JOB);
  expect(JSON.parse(stdout)).toEqual(inspect(Buffer.from(JOB), { profile: 'generic-58' }));
});

test('a refused job exits with 1, and a second file with 2', () => {
  const folder = workspace({ 'label.zpl': '^XA^FDParcel^FS^XZ' });
  expect(folder.run('inspect label.zpl')).toMatchObject({ status: 1, stderr: expect.stringContaining('ZPL') });
  expect(folder.run('inspect label.zpl other').status).toBe(2);
});
