import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

export const MAIN = path.resolve('dist/cli/main.js');

/** A folder with these files, in which the built command runs. Text is written as Latin-1. */
export function workspace(files: Record<string, string | Uint8Array> = {}) {
  const root = mkdtempSync(path.join(tmpdir(), 'tillroll-cli-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const at = (name: string) => path.join(root, name);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(at(name)), { recursive: true });
    writeFileSync(at(name), content, 'latin1');
  }
  return {
    at,
    read: (name: string) => readFileSync(at(name), 'utf8'),
    list: (folder: string) =>
      (readdirSync(at(folder), { recursive: true }) as string[])
        .filter((name) => statSync(path.join(at(folder), name)).isFile())
        .sort(),
    run(command: string | string[], input?: string) {
      const args = typeof command === 'string' ? command.split(' ') : command;
      const { status, stdout, stderr } = spawnSync(process.execPath, [MAIN, ...args], { cwd: root, input });
      return { status, bytes: stdout, stdout: stdout.toString(), stderr: stderr.toString() };
    },
  };
}
