/** Ed25519 over canonical JSON. A public key is written as its 32 bytes in base64url. */
import { createPublicKey, sign, verify } from 'node:crypto';
import type { KeyObject } from 'node:crypto';
import { canonicalJson } from './canonical-json.js';

/** Its type keeps a signature that was given for one purpose from serving another. */
export interface Statement {
  type: `tillroll-${string}`;
  [member: string]: unknown;
}

const CACHED_KEYS = 64;
const parsedKeys = new Map<string, KeyObject>();

export function signStatement(statement: Statement, privateKey: KeyObject): string {
  return sign(null, Buffer.from(canonicalJson(statement)), privateKey).toString('base64url');
}

/** False, too, for a key or a signature that is malformed: both come from places that are not trusted. */
export function isSignedBy(statement: Statement, signature: string, publicKey: string): boolean {
  try {
    return verify(null, Buffer.from(canonicalJson(statement)), keyOf(publicKey), Buffer.from(signature, 'base64url'));
  } catch {
    return false;
  }
}

export function publicKeyText(key: KeyObject): string {
  return key.export({ format: 'jwk' }).x as string;
}

/** Reads a public key given as PEM, or as 32 bytes in hex, base64 or base64url. */
export function parsePublicKey(text: string): string | undefined {
  if (!text.includes('-----BEGIN')) return keyBytes(text)?.toString('base64url');
  try {
    const key = createPublicKey(text);
    return key.asymmetricKeyType === 'ed25519' ? publicKeyText(key) : undefined;
  } catch {
    return undefined;
  }
}

export function keyBytes(text: string): Buffer | undefined {
  const key = text.trim();
  if (/^[\da-f]{64}$/i.test(key)) return Buffer.from(key, 'hex');
  return /^[\w+/-]{43}=?$/.test(key) ? Buffer.from(key, 'base64') : undefined;
}

function keyOf(publicKey: string): KeyObject {
  let key = parsedKeys.get(publicKey);
  if (!key) {
    key = createPublicKey({ format: 'jwk', key: { kty: 'OKP', crv: 'Ed25519', x: publicKey } });
    if (parsedKeys.size < CACHED_KEYS) parsedKeys.set(publicKey, key);
  }
  return key;
}
