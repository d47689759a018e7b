import type { SettingValues } from '../settings-table.js';
import { waitForServer } from '../wait-for-server.js';
import { connect } from './connection.js';
import { EmbeddedPostgres } from './embedded-postgres.js';
import { migrate } from './migrations.js';

export interface PreparedDatabase {
  url: string;
  appliedMigrations: string[];
  /** Stops the embedded server, unless another process uses it. */
  release(): Promise<void>;
}

/** Reaches the database that the settings name, starting it if it is the embedded one, and migrates it. */
export async function prepareDatabase(
  settings: SettingValues,
  onTrouble?: (error: unknown) => void,
): Promise<PreparedDatabase> {
  const { url, leave } = await locate(settings, onTrouble);
  try {
    const target = { product: 'PostgreSQL', setting: 'DATABASE_URL', url, waitSeconds: settings.STARTUP_WAIT_SECONDS };
    const client = await waitForServer(target, () => connect(url));
    return { url, appliedMigrations: await migrate(client).finally(() => client.end()), release: leave };
  } catch (error) {
    await leave();
    throw error;
  }
}

async function locate(
  settings: SettingValues,
  onTrouble?: (error: unknown) => void,
): Promise<{ url: string; leave: () => Promise<void> }> {
  if (settings.DATABASE_URL !== undefined) return { url: settings.DATABASE_URL, leave: async () => {} };
  const embedded = await EmbeddedPostgres.join(settings.DATA_DIR, onTrouble);
  return { url: embedded.url, leave: () => embedded.leave() };
}
