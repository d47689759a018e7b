/** A binary job that was read as Latin-1 or Windows-1252 and saved as UTF-8: every byte from 0x80 up has grown. */
import { isAscii, isUtf8 } from 'node:buffer';
import { diagnostic, type Diagnostic } from '../diagnostics.js';
import { asBuffer } from './layer.js';
import { isText, type Misfit } from './plausibility.js';

/** What Windows-1252 has from 0x80 to 0x9F. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** No text holds the controls U+0080 to U+009F, or a row of the ÿ that stands for eight black dots. */
const NEVER_IN_TEXT = /[\x80-\x9f]|ÿ{3}/;
const REPLACEMENT = Buffer.from('\ufffd');
const MAX_GENERATIONS = 3;
const REMEDY = 'Have the source store and send jobs as bytes or base64.';

export interface Reencoding {
  warning: Diagnostic;
  /** The job as it was, if that is beyond doubt. */
  original?: Uint8Array;
}

/** Undefined if nothing shows such damage. Commands around real UTF-8 text are not damage. */
export function checkReencoding(job: Uint8Array, misfit: Misfit, mayRepair: boolean): Reencoding | undefined {
  if (!isUtf8(job) || isAscii(job) || isText(job)) return undefined;
  const bytes = asBuffer(job);
  const lostAt = bytes.indexOf(REPLACEMENT);
  if (lostAt >= 0) {
    return warn(
      lostAt,
      'The job was re-saved as UTF-8 text, which replaced bytes with U+FFFD. They cannot be restored, so pictures and accented letters may be wrong.',
    );
  }

  const earlier = earlierForm(bytes, misfit, MAX_GENERATIONS);
  if (!earlier) return undefined;
  const offset = bytes.findIndex((byte) => byte > 0x7f);
  const cause = 'The job was re-encoded as UTF-8 text, which lengthened every byte from 0x80 up.';
  if (earlier.parses && mayRepair) {
    return { ...warn(offset, `${cause} It was repaired, and every command now fits.`), original: earlier.bytes };
  }
  const reason = mayRepair ? 'undoing that does not give a whole job' : '"encoding" is raw';
  return warn(offset, `${cause} It was left as it is, because ${reason}; pictures and accented letters may be wrong.`);
}

/** The job before its re-encodings, if it makes more sense than the job as it is. */
function earlierForm(
  bytes: Buffer,
  misfit: Misfit,
  generations: number,
): { bytes: Buffer; parses: boolean } | undefined {
  const text = bytes.toString('utf8');
  const narrowed = toSingleBytes(text);
  if (!narrowed) return undefined;
  const older = generations > 1 && isUtf8(narrowed) ? earlierForm(narrowed, misfit, generations - 1) : undefined;
  if (older?.parses) return older;

  const impossibleText = NEVER_IN_TEXT.test(text);
  const misfitNow = impossibleText ? Infinity : misfit(bytes);
  if (misfitNow === 0) return undefined;
  const misfitBefore = misfit(narrowed);
  return misfitBefore < misfitNow ? { bytes: narrowed, parses: misfitBefore === 0 } : undefined;
}

/** Undefined if some character was never one byte. */
function toSingleBytes(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, 'latin1');
  for (const { 0: character, index } of text.matchAll(/[\u0100-\uffff]/g)) {
    const position = WINDOWS_1252.indexOf(character);
    if (position < 0) return undefined;
    bytes[index] = 0x80 + position;
  }
  return bytes;
}

function warn(offset: number, message: string): Reencoding {
  return { warning: diagnostic('utf8-reencoded', offset, `${message} ${REMEDY}`) };
}
