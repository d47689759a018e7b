import { asBuffer } from './layer.js';
import { IPCL_CODE, isText } from './plausibility.js';
import { replaceEach } from './replace-each.js';

/** An IPCL bar code with its data, which only a CR ends. */
const BARCODE = /&%(?:25|39|12|UP|UE|EA|E8|93|CB)[^\r\n]*[\r\n]?/g;
/** A job that feeds with these codes means its CRs as they stand. */
const OWN_FEEDS = /&%(?:LF|MA)/;

/**
 * Undoes the two changes of line ends that alter what a text job prints: with CR alone all lines fall on one another,
 * and with LF alone an IPCL bar code never ends. Undefined if the job needs neither.
 */
export function repairLineEnds(bytes: Uint8Array): Uint8Array | undefined {
  if (!isText(bytes)) return undefined;
  const text = asBuffer(bytes).toString('latin1');
  const repaired = text.includes('\n') ? replaceEach(text, BARCODE, ([code]) => endedByCr(code)) : withLineFeeds(text);
  return repaired === text ? undefined : Buffer.from(repaired, 'latin1');
}

function endedByCr(code: string): string {
  return code.endsWith('\n') && !code.includes('&%CR') ? `${code.slice(0, -1)}\r\n` : code;
}

function withLineFeeds(text: string): string {
  if (IPCL_CODE.test(text)) {
    // One CR may be an overprint, and those that end bar codes are no line ends.
    const hasLines = text.indexOf('\r') < text.lastIndexOf('\r') && replaceEach(text, BARCODE, () => '').includes('\r');
    if (!hasLines || OWN_FEEDS.test(text)) return text;
  }
  return replaceEach(text, /\r+/g, ([ends]) => '\r\n'.repeat(ends.length));
}
