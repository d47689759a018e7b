import { createHash, randomBytes, randomUUID, timingSafeEqual } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { z } from 'zod';
import { Database, Problem, readCursor, Settings, toPage } from '../platform/index.js';
import type { Page } from '../platform/index.js';
import { AccessLog } from './access-log.js';
import { managedTenant, OPERATOR } from './caller.js';
import type { Caller, Scope } from './caller.js';
import type { KeyQuery, KeyRequest, KeyView } from './key-schemas.js';
import { Tenants } from './tenants.js';
import { isUuid } from './uuid.js';

const KEY_MARK = 'tlr_';
const KEY_RANDOM_BYTES = 32;
const SHOWN_CHARACTERS = KEY_MARK.length + 6;

const VIEW_COLUMNS = 'id, tenant, name, prefix, scopes, created_at AS "createdAt", revoked_at AS "revokedAt"';
const FIND_BY_HASH = {
  name: 'find-key',
  text: 'SELECT id, tenant, scopes FROM api_keys WHERE hash = $1 AND revoked_at IS NULL',
};
const position = z.tuple([z.iso.datetime(), z.guid()]);

/** API keys. A key is 256 random bits, so a plain hash protects it at rest and a look-up stays cheap. */
@Injectable()
export class Keys {
  private readonly adminKeyHash: Buffer;

  constructor(
    private readonly db: Database,
    private readonly tenants: Tenants,
    private readonly accessLog: AccessLog,
    settings: Settings,
  ) {
    this.adminKeyHash = hashOf(settings.adminKey);
  }

  /** Nothing is cached, so a revoked key fails at once in every process. */
  async authenticate(key: unknown): Promise<Caller> {
    if (typeof key !== 'string' || key === '') throw unauthorized('missing-key', 'An API key is needed.');
    const hash = hashOf(key);
    if (timingSafeEqual(hash, this.adminKeyHash)) return OPERATOR;
    const [found] = key.startsWith(KEY_MARK)
      ? await this.db.query<{ id: string; tenant: string; scopes: Scope[] }>(FIND_BY_HASH, [hash])
      : [];
    if (!found) throw unauthorized('invalid-key', 'The API key is unknown or has been revoked.');
    return { tenant: found.tenant, keyId: found.id, scopes: found.scopes, operator: false };
  }

  async create(caller: Caller, request: KeyRequest): Promise<KeyView & { key: string }> {
    const { tenant = caller.tenant, name = null } = request;
    const scopes = [...new Set(request.scopes)];
    refuseEscalation(caller, tenant, scopes);
    const key = KEY_MARK + randomBytes(KEY_RANDOM_BYTES).toString('base64url');
    return this.db.transaction(async (tx) => {
      await this.tenants.ensure(tenant, caller.keyId, tx);
      const [view] = await tx.query<KeyView>(
        `INSERT INTO api_keys (id, tenant, name, prefix, hash, scopes) VALUES ($1, $2, $3, $4, $5, $6)
         RETURNING ${VIEW_COLUMNS}`,
        [randomUUID(), tenant, name, key.slice(0, SHOWN_CHARACTERS), hashOf(key), scopes],
      );
      await this.accessLog.record({ tenant, keyId: caller.keyId }, 'key.create', view.id, { name, scopes }, tx);
      return { ...view, key };
    });
  }

  async list(caller: Caller, { tenant, limit, cursor }: KeyQuery): Promise<Page<KeyView>> {
    const [createdAt, id] = readCursor(cursor, position) ?? [];
    const rows = await this.db.query<KeyView>(
      `SELECT ${VIEW_COLUMNS} FROM api_keys
       WHERE ($1::text IS NULL OR tenant = $1) AND ($2::timestamptz IS NULL OR (created_at, id) < ($2, $3::uuid))
       ORDER BY created_at DESC, id DESC LIMIT $4`,
      [caller.operator ? tenant : managedTenant(caller, tenant), createdAt, id, limit + 1],
    );
    return toPage(
      rows,
      limit,
      (row) => [row.createdAt, row.id],
      (row) => row,
    );
  }

  async get(caller: Caller, id: string): Promise<KeyView> {
    const [view] = isUuid(id)
      ? await this.db.query<KeyView>(`SELECT ${VIEW_COLUMNS} FROM api_keys WHERE id = $1`, [id])
      : [];
    if (view && (view.tenant === caller.tenant || caller.operator)) return view;
    throw new Problem(404, 'key-not-found', 'There is no key with this id.');
  }

  /** The row stays, since the access log refers to it. Revoking twice changes nothing. */
  async revoke(caller: Caller, id: string): Promise<void> {
    const key = await this.get(caller, id);
    await this.db.transaction(async (tx) => {
      const revoked = await tx.query(
        'UPDATE api_keys SET revoked_at = now() WHERE id = $1 AND revoked_at IS NULL RETURNING id',
        [key.id],
      );
      if (revoked.length === 0) return;
      const actor = { tenant: key.tenant, keyId: caller.keyId };
      await this.accessLog.record(actor, 'key.revoke', key.id, { name: key.name }, tx);
    });
  }
}

export function unauthorized(code: string, message: string): Problem {
  return new Problem(401, code, message, { headers: { 'WWW-Authenticate': 'Bearer' } });
}

function refuseEscalation(caller: Caller, tenant: string, scopes: Scope[]): void {
  if (tenant !== caller.tenant && !caller.operator) {
    throw new Problem(403, 'operator-only', 'Only ADMIN_KEY can make a key for another tenant.');
  }
  const missing = scopes.find((scope) => !caller.scopes.includes(scope));
  if (missing) throw new Problem(403, 'missing-scope', `This key cannot grant the scope "${missing}", which it lacks.`);
}

function hashOf(key: string): Buffer {
  return createHash('sha256').update(key).digest();
}
