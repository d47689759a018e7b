import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { AccessLog, requireScope } from '../auth/index.js';
import type { Caller } from '../auth/index.js';
import { Journal, sheetOf } from '../journal/index.js';
import { Database, Problem } from '../platform/index.js';
import type { DeliveryView, EmailRequest } from './delivery-schemas.js';
import { DeliveryStore } from './delivery-store.js';
import type { NewDelivery } from './delivery-store.js';
import { MailSender } from './mail-sender.js';

const MAX_KEY_LENGTH = 255;

/** E-mail copies of records that are in the journal already. */
@Injectable()
export class RecordCopies {
  constructor(
    private readonly db: Database,
    private readonly store: DeliveryStore,
    private readonly journal: Journal,
    private readonly mailSender: MailSender,
    private readonly accessLog: AccessLog,
  ) {}

  async request(caller: Caller, recordId: string, body: EmailRequest, idempotencyKey?: string): Promise<DeliveryView> {
    requireScope(caller, 'read');
    if (idempotencyKey === '' || (idempotencyKey?.length ?? 0) > MAX_KEY_LENGTH) {
      throw new Problem(400, 'invalid-idempotency-key', `An Idempotency-Key has 1 to ${MAX_KEY_LENGTH} characters.`);
    }
    const delivery = await this.prepare(caller.tenant, recordId, addressOf(body));
    return this.db.transaction(async (tx) => {
      if ((await this.store.insert(tx, [{ ...delivery, idempotencyKey }])) > 0) {
        // The log is never purged, so it names the delivery and not the customer.
        await this.accessLog.record(caller, 'record.email', recordId, { deliveryId: delivery.id }, tx);
        return this.store.get(caller.tenant, delivery.id, tx);
      }
      const earlier = await this.store.withIdempotencyKey(caller.tenant, idempotencyKey!, tx);
      if (earlier.recordId === delivery.recordId && earlier.target === delivery.target) return earlier;
      throw new Problem(409, 'idempotency-conflict', 'This Idempotency-Key was used for another record or address.');
    });
  }

  private async prepare(tenant: string, recordId: string, target: string): Promise<NewDelivery> {
    const record = await this.journal.get(tenant, recordId);
    this.mailSender.check(target);
    const { jobId, revision, store, terminal, reference } = record;
    const id = randomUUID();
    const copy = { revision, sheet: sheetOf(record), labels: { store, terminal, reference } };
    const content = this.mailSender.contentOf(id, copy);
    return { id, tenant, kind: 'email', target, content, jobId, recordId: record.id };
  }
}

function addressOf({ email, to }: EmailRequest): string {
  const address = email ?? to;
  if (address !== undefined && address === (to ?? email)) return address;
  throw new Problem(400, 'invalid-email', 'Give one address, as { "email": "ana@example.com" }.');
}
