import { Injectable } from '@nestjs/common';
import { AccessLog } from '../auth/index.js';
import type { Caller } from '../auth/index.js';
import { Database } from '../platform/index.js';
import type { WebhookSecretView } from './delivery-schemas.js';
import { newSecret } from './webhook-signature.js';

type Secrets = WebhookSecretView & { previous: string | null };

const COLUMNS = `secret, created_at AS "createdAt",
  CASE WHEN previous_expires_at > now() THEN previous END AS previous,
  CASE WHEN previous_expires_at > now() THEN previous_expires_at END AS "previousExpiresAt"`;

/** Each tenant's signing secret, made when it is first needed. */
@Injectable()
export class WebhookSecrets {
  constructor(
    private readonly db: Database,
    private readonly accessLog: AccessLog,
  ) {}

  async signing(tenant: string): Promise<string[]> {
    const { secret, previous } = await this.load(tenant);
    return previous ? [secret, previous] : [secret];
  }

  async show(tenant: string): Promise<WebhookSecretView> {
    const { previous: _, ...view } = await this.load(tenant);
    return view;
  }

  async rotate(caller: Caller, overlapHours: number): Promise<WebhookSecretView> {
    await this.db.transaction(async (tx) => {
      await tx.query(
        `INSERT INTO webhook_secrets AS old (tenant, secret) VALUES ($1, $2)
         ON CONFLICT (tenant) DO UPDATE SET secret = $2, created_at = now(),
           previous = CASE WHEN $3::float > 0 THEN old.secret END,
           previous_expires_at = CASE WHEN $3::float > 0 THEN now() + $3::float * interval '1 hour' END`,
        [caller.tenant, newSecret(), overlapHours],
      );
      await this.accessLog.record(caller, 'webhook-secret.rotate', caller.tenant, { overlapHours }, tx);
    });
    return this.show(caller.tenant);
  }

  private async load(tenant: string): Promise<Secrets> {
    const [secrets] = await this.db.query<Secrets>(`SELECT ${COLUMNS} FROM webhook_secrets WHERE tenant = $1`, [
      tenant,
    ]);
    if (secrets) return secrets;
    await this.db.query('INSERT INTO webhook_secrets (tenant, secret) VALUES ($1, $2) ON CONFLICT DO NOTHING', [
      tenant,
      newSecret(),
    ]);
    return this.load(tenant);
  }
}
