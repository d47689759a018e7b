import { once } from 'node:events';
import { connect } from 'node:net';
import { expect } from 'vitest';
import { eventually } from './service.js';

/** A till's socket to a printer port on loopback. */
export async function connectTill(port: number, localAddress = '127.0.0.1') {
  const socket = connect({ host: '127.0.0.1', port, localAddress, noDelay: true });
  let received = Buffer.alloc(0);
  socket.on('data', (chunk) => (received = Buffer.concat([received, chunk])));
  socket.on('error', () => {});
  const closed = new Promise((resolve) => socket.on('close', resolve));
  await Promise.race([once(socket, 'connect').catch(() => {}), closed]);
  const write = (bytes) => new Promise((resolve) => socket.write(Buffer.from(bytes, 'latin1'), resolve));

  return {
    socket,
    closed,
    /** Text stands for its Latin-1 bytes. */
    write,
    /** Sends a request, and gives its answer as hex. */
    async ask(request, length = 1) {
      const from = received.length;
      await write(request);
      await eventually(() => expect(received.length).toBeGreaterThanOrEqual(from + length));
      return received.toString('hex', from);
    },
    /** Resolves, to all answers as hex, once the printer has stored everything and closed its side. */
    async end() {
      socket.end();
      await closed;
      return received.toString('hex');
    },
  };
}
