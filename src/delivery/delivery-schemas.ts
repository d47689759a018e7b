import { z } from 'zod';
import { pageQuery } from '../platform/index.js';

export const KINDS = ['email', 'webhook'] as const;
const EVENTS = ['job.completed', 'job.failed', 'batch.completed', 'batch.failed', 'batch.cancelled'] as const;

const kind = z.enum(KINDS);
const state = z.enum(['pending', 'sent', 'failed']);
const address = z.string().meta({ examples: ['ana@example.com'] });

/** What a submission may ask for. `Deliveries.check` judges the values, so that each refusal has its own code. */
export const deliveryOptions = z.object({
  email: address.optional().describe('One address that gets a copy of the receipt. Needs `SMTP_URL`.'),
  webhook: z
    .string()
    .optional()
    .describe('An http or https URL that gets a signed POST when the work has ended.')
    .meta({ examples: ['https://pos.example.com/hooks/tillroll'] }),
});

export const emailRequest = z
  .strictObject({
    email: address.optional().describe('The one address that gets the copy.'),
    to: address.optional().describe('Another name for `email`.'),
  })
  .meta({ id: 'EmailRequest', examples: [{ email: 'ana@example.com' }] });

export const deliveryQuery = pageQuery.extend({
  state: state.optional().describe('Only deliveries in this state.'),
  kind: kind.optional().describe('Only e-mails, or only webhooks.'),
  jobId: z.guid().optional().describe('Only those of this job, with later copies of its records.'),
  batchId: z.guid().optional().describe('Only those of this batch.'),
  recordId: z.string().optional().describe('Only copies of this journal record.'),
});

export const deliverySchema = z
  .object({
    id: z.uuid().describe('Also the `webhook-id` of a webhook, and the start of the Message-ID of an e-mail.'),
    kind,
    target: address.describe('The e-mail address or the URL. A password in a URL is hidden.'),
    event: z.enum(EVENTS).nullable().describe('What a webhook reports.'),
    state: state.describe('`sent`: the mail server or the receiver accepted it. `failed`: no attempt will follow.'),
    attempts: z.int().describe('Attempts that have ended.'),
    lastError: z
      .string()
      .nullable()
      .describe('Why the latest failed attempt failed. It stays after a later one succeeds.')
      .meta({ examples: ['The mail server answered: 451 4.7.1 Try again later'] }),
    nextAttemptAt: z.date().nullable().describe('When a pending delivery is due.'),
    createdAt: z.date(),
    finishedAt: z.date().nullable().describe('When it was sent or given up.'),
    jobId: z.uuid().nullable(),
    batchId: z.uuid().nullable(),
    recordId: z
      .string()
      .nullable()
      .describe('The journal record, for a copy that was asked for later.')
      .meta({ examples: [null] }),
  })
  .meta({ id: 'Delivery' });

export const webhookSecretSchema = z
  .object({
    secret: z
      .string()
      .describe('Give it as it is to a Standard Webhooks library.')
      .meta({ examples: ['whsec_ZXhhbXBsZS1zZWNyZXQtb2YtMzItYnl0ZXMtMDAwMDA='] }),
    createdAt: z.date(),
    previousExpiresAt: z.date().nullable().describe('Until then, calls are also signed with the secret before it.'),
  })
  .meta({ id: 'WebhookSecret' });

export const rotationQuery = z.object({
  overlapHours: z.coerce
    .number()
    .min(0)
    .max(720)
    .default(24)
    .describe('How long the old secret also signs. 0 drops it at once.'),
});

export type Kind = z.output<typeof kind>;
export type DeliveryOptions = z.output<typeof deliveryOptions>;
export type EmailRequest = z.output<typeof emailRequest>;
export type DeliveryQuery = z.output<typeof deliveryQuery>;
export type DeliveryView = z.output<typeof deliverySchema>;
export type WebhookSecretView = z.output<typeof webhookSecretSchema>;
export type RotationQuery = z.output<typeof rotationQuery>;
