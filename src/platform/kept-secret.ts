import { randomUUID } from 'node:crypto';
import { link, mkdir, open, readFile, rm } from 'node:fs/promises';
import path from 'node:path';
import { reasonOf, StartupError } from './startup-error.js';

/** Reads a secret from the data folder, or makes it. Processes that start together all get the same one. */
export async function keptSecret(dataDir: string, name: string, make: () => string): Promise<string> {
  const file = path.join(dataDir, name);
  try {
    const secret = await readFile(file, 'utf8').catch(async (error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
      await mkdir(dataDir, { recursive: true, mode: 0o700 });
      await createOnce(file, `${make().trim()}\n`);
      return readFile(file, 'utf8');
    });
    if (secret.trim() === '') throw new Error(`the file ${name} is empty`);
    return secret.trim();
  } catch (error) {
    throw new StartupError(`Cannot use the folder ${dataDir} (DATA_DIR): ${reasonOf(error)}.`);
  }
}

/** The file appears whole or not at all: unlike a rename, a link never replaces another's. */
async function createOnce(file: string, content: string): Promise<void> {
  const draft = `${file}.${randomUUID()}`;
  const handle = await open(draft, 'wx', 0o600);
  try {
    await handle.writeFile(content);
    await handle.sync();
    await link(draft, file);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  } finally {
    await handle.close();
    await rm(draft);
  }
}
