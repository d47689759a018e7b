import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { Retention } from '../journal/index.js';
import { Database, Problem } from '../platform/index.js';
import type { Sql } from '../platform/index.js';
import type { DeliveryOptions, DeliveryView } from './delivery-schemas.js';
import { DeliveryStore } from './delivery-store.js';
import type { NewDelivery } from './delivery-store.js';
import { MailSender } from './mail-sender.js';
import type { Labels } from './receipt-mail.js';
import { WebhookSender } from './webhook-sender.js';

interface JobEnding {
  tenant: string;
  jobId: string;
  status: 'completed' | 'failed';
  email?: string | null;
  webhook?: string | null;
  /** What the webhook reports beside the id and the status. */
  data: Labels & { receipts?: number | null; [field: string]: unknown };
}

interface BatchEnding {
  tenant: string;
  batchId: string;
  status: 'completed' | 'failed' | 'cancelled';
  webhook?: string | null;
  data: object;
}

export type Ending = JobEnding | BatchEnding;

const FIRST_REVISION = 1;

/** What jobs and batches see of e-mail and webhooks. */
@Injectable()
export class Deliveries {
  constructor(
    private readonly db: Database,
    private readonly store: DeliveryStore,
    private readonly mailSender: MailSender,
    private readonly webhookSender: WebhookSender,
    retention: Retention,
  ) {
    // Deliveries hold customers' addresses, which must not outlast their receipts.
    retention.register({ purge: (tx, jobIds) => store.removeOfJobs(tx, jobIds) });
  }

  /** At submission: refuses a delivery that could never be made, with the cause. */
  check({ email, webhook }: DeliveryOptions): void {
    if (email !== undefined) this.mailSender.check(email);
    if (webhook !== undefined) this.webhookSender.check(webhook);
  }

  /** Call it in the transaction that ends the jobs or batches. Sending starts when that commits. */
  async record(tx: Sql, endings: Ending[]): Promise<void> {
    const owed: NewDelivery[] = [];
    for (const ending of endings) {
      if ('jobId' in ending && ending.email) owed.push(this.emailOf(ending, ending.email));
      if (ending.webhook) owed.push(webhookOf(ending, ending.webhook));
    }
    await this.store.insert(tx, owed);
  }

  ofJobs(tenant: string, jobIds: string[]): Promise<Map<string, DeliveryView[]>> {
    return this.store.byOwner(tenant, 'jobId', jobIds);
  }

  ofBatches(tenant: string, batchIds: string[]): Promise<Map<string, DeliveryView[]>> {
    return this.store.byOwner(tenant, 'batchId', batchIds);
  }

  retry(tenant: string, id: string): Promise<DeliveryView> {
    return this.db.transaction(async (tx) => {
      const { state, attempts, lastError } = await this.store.get(tenant, id, tx);
      if (await this.store.reopen(tx, id)) return this.store.get(tenant, id, tx);
      if (state === 'failed' && attempts === 0) throw new Problem(409, 'nothing-to-send', lastError!);
      throw new Problem(409, 'delivery-not-failed', 'Only a failed delivery can be sent again.');
    });
  }

  private emailOf({ tenant, jobId, status, data }: JobEnding, target: string): NewDelivery {
    const id = randomUUID();
    const labels = { store: data.store, terminal: data.terminal, reference: data.reference };
    const content = this.mailSender.contentOf(id, { revision: FIRST_REVISION, labels });
    const delivery: NewDelivery = { id, tenant, kind: 'email', target, content, jobId };
    if (status === 'failed') return { ...delivery, lastError: 'The job failed, so there is no receipt to send.' };
    if (data.receipts === 0) return { ...delivery, lastError: 'The job printed no receipt to send.' };
    return delivery;
  }
}

function webhookOf(ending: Ending, target: string): NewDelivery {
  const { tenant, status, data } = ending;
  const [subjectId, event, owner] =
    'jobId' in ending
      ? ([ending.jobId, `job.${ending.status}`, { jobId: ending.jobId }] as const)
      : ([ending.batchId, `batch.${ending.status}`, { batchId: ending.batchId }] as const);
  const content = JSON.stringify({ type: event, timestamp: new Date(), data: { id: subjectId, status, ...data } });
  return { id: randomUUID(), tenant, kind: 'webhook', target, content, event, ...owner };
}
