import { Injectable } from '@nestjs/common';
import type { OnModuleDestroy } from '@nestjs/common';
import { createTransport } from 'nodemailer';
import type { NodemailerError, Transporter } from 'nodemailer';
import { mailbox, Tenants } from '../auth/index.js';
import { StoredJobs } from '../conversion/index.js';
import type { EmailParts } from '../conversion/index.js';
import type { RenderOptions } from '../engine/index.js';
import { Problem, Settings, StartupError } from '../platform/index.js';
import type { PendingDelivery } from './delivery-store.js';
import { addressFault } from './email-address.js';
import { receiptMail, subjectOf } from './receipt-mail.js';
import type { Labels } from './receipt-mail.js';
import { SendError } from './send-error.js';

/** Which receipts a copy shows. With no sheet named, it is the whole job. */
export interface Copy {
  revision: number;
  sheet?: Pick<RenderOptions, 'receipt' | 'journalRecord'>;
  labels: Labels;
}

/** The stored content of an e-mail delivery. */
interface MailContent extends Copy {
  messageId: string;
}

/** Base64 makes this about 20 MB, which the large mailbox providers still take. */
const MAX_CONTENT_BYTES = 15_000_000;
const NOT_CONFIGURED = 'E-mail is not set up on this service: SMTP_URL is not set.';

@Injectable()
export class MailSender implements OnModuleDestroy {
  private readonly transport?: Transporter<unknown>;

  constructor(
    private readonly settings: Settings,
    private readonly tenants: Tenants,
    private readonly storedJobs: StoredJobs,
  ) {
    if (!settings.SMTP_URL) return;
    const fault = mailbox.safeParse(settings.MAIL_FROM).error?.issues[0].message;
    if (fault) throw new StartupError(`MAIL_FROM ${fault}.`);
    const timeoutMs = settings.SMTP_TIMEOUT_SECONDS * 1000;
    this.transport = createTransport({
      url: settings.SMTP_URL,
      pool: true,
      maxConnections: settings.SMTP_CONNECTIONS,
      // Every retry is ours, so that each is counted and waits its turn.
      maxRequeues: 0,
      connectionTimeout: timeoutMs,
      greetingTimeout: timeoutMs,
      socketTimeout: timeoutMs,
      disableFileAccess: true,
      disableUrlAccess: true,
    });
  }

  /** Refuses a copy that could never be sent. */
  check(address: string): void {
    const fault = addressFault(address);
    if (fault) throw new Problem(400, 'invalid-email', `The email address ${fault}.`);
    if (!this.transport) throw new Problem(400, 'email-not-configured', NOT_CONFIGURED);
  }

  /** What to store with a delivery. The Message-ID is fixed here, so that a mailbox can tell a repeat. */
  contentOf(deliveryId: string, copy: Copy): string {
    const domain = /@([\w.-]+)>?$/.exec(this.settings.MAIL_FROM)?.[1] ?? 'tillroll.invalid';
    return JSON.stringify({ ...copy, messageId: `<${deliveryId}@${domain}>` } satisfies MailContent);
  }

  async send({ tenant, jobId, target, content, createdAt: date }: PendingDelivery): Promise<void> {
    // The process that took the request had a mail server, so this one may yet be given it.
    if (!this.transport) throw new SendError(NOT_CONFIGURED, { permanent: false });
    const { revision, sheet, labels, messageId } = JSON.parse(content) as MailContent;
    const { mailFrom, mailReplyTo, mailSubject, mailCopyMark } = await this.tenants.settings(tenant);
    const subject = subjectOf(mailSubject, labels);
    const rendering = { ...sheet, title: subject, copyMark: mailCopyMark ?? undefined, date };
    const parts = await this.storedJobs.renderEmail({ tenant, jobId: jobId!, revision }, rendering);
    refuseOversize(parts);

    const from = mailFrom ?? this.settings.MAIL_FROM;
    const heading = { from, to: target, replyTo: mailReplyTo ?? undefined, subject, messageId, date };
    await this.transport.sendMail(receiptMail(heading, labels, parts)).catch((error: NodemailerError) => {
      throw explain(error);
    });
  }

  onModuleDestroy(): void {
    this.transport?.close();
  }
}

function refuseOversize({ html, text, pdf, images }: EmailParts): void {
  const contents = [html, text, pdf, ...images.map(({ png }) => png)];
  if (contents.reduce((sum, content) => sum + Buffer.byteLength(content), 0) <= MAX_CONTENT_BYTES) return;
  const message = `The copy exceeds the limit of ${MAX_CONTENT_BYTES / 1e6} MB. E-mail its journal records one by one.`;
  throw new SendError(message, { permanent: true });
}

/** A 5xx answer is final. No answer, or a 4xx, is worth another try. */
function explain({ response, permanent = false, message }: NodemailerError): SendError {
  const text = response ? `The mail server answered: ${response}` : `The mail server was not reached: ${message}`;
  return new SendError(text, { permanent });
}
