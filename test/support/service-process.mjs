// Runs the built service as a real process. Plain JavaScript, so that the benchmarks can use it too.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import path from 'node:path';

export const CLI = path.join(import.meta.dirname, '../../dist/cli/main.js');

const KEPT_OUTPUT_CHARACTERS = 4_000_000;
const children = new Set();
process.once('exit', () => children.forEach((child) => child.kill()));

/**
 * Starts a command with the given settings and none from the caller's environment.
 * @param {string[]} command
 * @param {import('node:child_process').SpawnOptions} [options]
 */
export function spawnProcess([program, ...args], { env, ...options } = {}) {
  const { PATH, TMPDIR } = process.env;
  const child = spawn(program, args, { ...options, env: { PATH, TMPDIR, ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  children.add(child);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => {
      output += text;
      if (output.length > 2 * KEPT_OUTPUT_CHARACTERS) output = output.slice(-KEPT_OUTPUT_CHARACTERS);
    });
  }
  const exited = once(child, 'close').then(([code]) => (children.delete(child), code));
  const signal = (name) => (child.kill(name), exited);
  return {
    pid: child.pid,
    /** Resolves to the exit code. */
    exited,
    output: () => output,
    signal,
    stop: () => signal('SIGTERM'),
    kill: () => signal('SIGKILL'),
    /** Resolves to the first match of the pattern in the output. */
    async printed(pattern) {
      for (;;) {
        const running = children.has(child);
        const match = pattern.exec(output);
        if (match) return match;
        if (!running) throw new Error(`The process ended with code ${await exited}:\n${output}`);
        await new Promise((resolve) => setTimeout(resolve, 20));
      }
    },
  };
}

/** Resolves when the service is ready. Without `env.ADMIN_KEY`, `adminKey` is the key that it printed. */
export async function launch({ env = {}, role = 'all', command = [process.execPath, CLI], ...options } = {}) {
  const running = spawnProcess([...command, 'serve', '--role', role], { ...options, env: { PORT: '0', ...env } });
  // Above the level `info` there is no line that says "ready", but there is still the welcome.
  const [ready] = await running.printed(/^.*"msg":"ready"|listening on [^]*receipt\.png/m);
  const url = /http:\/\/[^\s"]+/.exec(ready)?.[0];
  return { ...running, url, adminKey: env.ADMIN_KEY ?? /Key +(\S+)/.exec(running.output())?.[1] };
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
