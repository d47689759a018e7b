import { createPrivateKey, createPublicKey, generateKeyPairSync, scryptSync } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { StartupError } from '../platform/index.js';
import type { Log, Settings } from '../platform/index.js';
import { keyBytes, parsePublicKey, publicKeyText, signStatement } from './format/signatures.js';
import type { Statement } from './format/signatures.js';

const KEY_FILE = 'journal-signing-key.pem';
/** What precedes the 32 bytes of an Ed25519 private key in PKCS #8. */
const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');

/** The key that signs checkpoints, purges and exports. It never enters the database. */
export class SigningKey {
  readonly publicKey: string;
  readonly publicPem: string;
  /** This key and the retired ones. */
  readonly trustedKeys: readonly string[];

  private constructor(
    private readonly privateKey: KeyObject,
    readonly retiredKeys: string[],
  ) {
    this.publicKey = publicKeyText(privateKey);
    this.publicPem = createPublicKey(privateKey).export({ type: 'spki', format: 'pem' }).toString();
    this.trustedKeys = [this.publicKey, ...retiredKeys];
  }

  static async load(settings: Settings, log: Log): Promise<SigningKey> {
    return new SigningKey(await findPrivateKey(settings, log), parseRetiredKeys(settings.JOURNAL_RETIRED_KEYS ?? ''));
  }

  sign(statement: Statement): string {
    return signStatement(statement, this.privateKey);
  }
}

async function findPrivateKey(settings: Settings, log: Log): Promise<KeyObject> {
  if (settings.JOURNAL_SIGNING_KEY) return parsePrivateKey(settings.JOURNAL_SIGNING_KEY, 'JOURNAL_SIGNING_KEY');
  const path = join(settings.DATA_DIR, KEY_FILE);
  if (settings.embedded || existsSync(path)) {
    return parsePrivateKey(await settings.keptSecret(KEY_FILE, generatePem), path);
  }
  // Processes on several machines must agree on the key, and ADMIN_KEY is the one secret that they all have.
  log.warn({}, 'JOURNAL_SIGNING_KEY is unset, so the key that signs the journal is derived from ADMIN_KEY');
  return fromSeed(scryptSync(settings.adminKey, 'tillroll journal signing key', 32));
}

function parsePrivateKey(text: string, origin: string): KeyObject {
  const seed = keyBytes(text);
  if (seed) return fromSeed(seed);
  try {
    // An environment file often holds a PEM on one line.
    const key = createPrivateKey(text.replaceAll(String.raw`\n`, '\n'));
    if (key.asymmetricKeyType === 'ed25519') return key;
  } catch {
    // OpenSSL's own message helps nobody.
  }
  throw new StartupError(
    `${origin} must be an Ed25519 private key: PEM, or 32 bytes in base64 or hex ("openssl rand -base64 32" makes one).`,
  );
}

function parseRetiredKeys(list: string): string[] {
  const entries = list.split(',').filter((entry) => entry.trim() !== '');
  return entries.map((entry, index) => {
    const key = parsePublicKey(entry);
    if (key) return key;
    throw new StartupError(
      `Entry ${index + 1} of JOURNAL_RETIRED_KEYS is not a public key as GET /v1/journal/public-key shows it.`,
    );
  });
}

function fromSeed(seed: Buffer): KeyObject {
  return createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, seed]), format: 'der', type: 'pkcs8' });
}

function generatePem(): string {
  return generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}
