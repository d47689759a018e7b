import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { reasonOf, StartupError } from './startup-error.js';

/** Resolves to the port that was opened. `portSetting` is the name to give when that fails, such as `RAW_PORT`. */
export async function listenOn(server: Server, host: string, port: number, portSetting: string): Promise<number> {
  try {
    await once(server.listen({ host, port, backlog: 2048 }), 'listening');
    return (server.address() as AddressInfo).port;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE') {
      throw new StartupError(`Port ${port} on ${host} is already in use. Set ${portSetting} to a free port.`);
    }
    const setting = code === 'EACCES' ? portSetting : portSetting.replace(/PORTS?/, 'HOST');
    throw new StartupError(`Cannot listen on port ${port} of ${host}: ${reasonOf(error)}. Check ${setting}.`);
  }
}
