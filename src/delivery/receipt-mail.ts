import type { Attachment, SendMailOptions } from 'nodemailer';
import type { EmailParts } from '../conversion/index.js';

/** What a subject may mention, as `{store}` and so on. */
export interface Labels {
  store?: string | null;
  terminal?: string | null;
  reference?: string | null;
}

export interface MailHeading {
  from: string;
  to: string;
  replyTo?: string;
  subject: string;
  messageId: string;
  date: Date;
}

const STANDARD_SUBJECT = 'Your receipt';
const MAX_NAME_LENGTH = 60;

export function receiptMail(heading: MailHeading, labels: Labels, parts: EmailParts): SendMailOptions {
  const pictures = parts.images.map(({ cid, png }, at): Attachment => {
    return { cid, filename: `picture-${at + 1}.png`, content: Buffer.from(png), contentDisposition: 'inline' };
  });
  return {
    ...heading,
    // As an object, so that nothing in it is parsed as a list of addresses.
    to: { name: '', address: heading.to },
    // Keeps out-of-office replies away from the shop.
    headers: { 'Auto-Submitted': 'auto-generated', 'X-Auto-Response-Suppress': 'OOF, AutoReply' },
    // Mail clients draw the form feed between receipts as a box.
    text: parts.text.replaceAll('\f', ''),
    html: parts.html,
    attachments: [...pictures, { filename: pdfName(labels), content: Buffer.from(parts.pdf) }],
  };
}

export function subjectOf(template: string | null, labels: Labels): string {
  const filled = template?.replace(/\{(store|terminal|reference)\}/g, (_, name: keyof Labels) => labels[name] ?? '');
  return filled?.replace(/[\s\p{Cc}]+/gu, ' ').trim() || STANDARD_SUBJECT;
}

function pdfName({ reference }: Labels): string {
  const words = reference?.slice(0, MAX_NAME_LENGTH).match(/[\p{L}\p{N}]+/gu) ?? [];
  return `${['receipt', ...words].join('-')}.pdf`;
}
