import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { interpret } from '../../src/engine/index.js';
import { JOB } from '../engine/input/sample-job.js';

/** `xxd -a` folds only zeros, and a dump of words pads an odd length. */
const JOBS = [JOB, Buffer.concat([JOB, Buffer.alloc(100), Buffer.from('END!\n')])];

test.each([
  'xxd',
  'xxd -a',
  'xxd -u -g1',
  'xxd -c 32 -g4',
  'xxd -d',
  'xxd -p',
  'xxd -i',
  'hexdump',
  'hexdump -C',
  'od -x',
  'od -tx1',
  'od -Ax -tx1z',
  'od -Ad -tx1',
  'od -An -v -tx1',
  'od -An -v -tu1',
  'base64',
  'gzip',
])('what `%s` writes is read back', (command) => {
  const [program, ...args] = command.split(' ');
  for (const job of JOBS) {
    const { receipts, diagnostics } = interpret(execFileSync(program, args, { input: job }), {});
    expect(JSON.stringify(receipts)).toBe(JSON.stringify(interpret(job, {}).receipts));
    expect(diagnostics.map(({ code }) => code)).toEqual(['input-unwrapped']);
  }
});
