import { diagnostic, type Diagnostic } from '../diagnostics.js';
import { RefusedError } from '../errors.js';
import { limitExceeded, type Limits } from '../limits.js';
import type { Encoding } from '../options.js';
import { foreignFormat } from './foreign-formats.js';
import { gunzip } from './gzip.js';
import type { Layer } from './layer.js';
import { repairLineEnds } from './line-ends.js';
import type { Misfit } from './plausibility.js';
import { checkReencoding } from './reencoding.js';
import { declaredWrapping, detectWrapping } from './text-wrappings.js';
import { decodeUnicodeFile } from './unicode-files.js';

const MAX_LAYERS = 12;

export interface UnwrapOptions {
  encoding?: Encoding;
  limits: Limits;
  misfit: Misfit;
}

export interface Unwrapped {
  /** What the printer would have received. */
  bytes: Uint8Array;
  diagnostics: Diagnostic[];
  /** The job is a text file, now in UTF-8, so no code page applies to its text. */
  unicodeText?: boolean;
}

/** Takes every wrapping off a job. Refuses one that is empty, too large, not in its declared encoding, or no print job. */
export function unwrap(received: Uint8Array, options: UnwrapOptions): Unwrapped {
  const { encoding = 'auto', limits, misfit } = options;
  const mayChange = encoding !== 'raw';
  checkSize(received, limits);

  const job: Unwrapped = { bytes: received, diagnostics: [] };
  const names = mayChange ? removeLayers(job, options) : [];
  const origin = names.length > 0 ? `, wrapped in ${names.join(', then ')}` : '';
  if (job.bytes.length === 0) throw new RefusedError('empty-job', `The job is empty: it has no bytes${origin}.`);
  const foreign = foreignFormat(job.bytes);
  if (foreign) {
    throw new RefusedError(
      'foreign-format',
      `This is ${foreign.name}${origin}, not a receipt printer's job. ${foreign.remedy}`,
    );
  }
  if (names.length > 0) {
    job.diagnostics.unshift(diagnostic('input-unwrapped', 0, `The job was unwrapped from ${names.join(', then ')}.`));
  }

  const reencoding = checkReencoding(job.bytes, misfit, mayChange);
  if (reencoding) job.diagnostics.push(reencoding.warning);
  if (reencoding?.original) return { bytes: reencoding.original, diagnostics: job.diagnostics };

  const lines = mayChange ? repairLineEnds(job.bytes) : undefined;
  if (lines) {
    job.bytes = lines;
    job.diagnostics.push(diagnostic('input-unwrapped', 0, 'The line ends of the text file were read as CR LF.'));
  }
  return job;
}

/** Returns the names of the layers, outermost first. */
function removeLayers(job: Unwrapped, { encoding = 'auto', limits, misfit }: UnwrapOptions): string[] {
  const names: string[] = [];
  let declared = encoding === 'auto' || encoding === 'raw' ? undefined : encoding;

  const nextLayer = (): Layer | undefined => {
    // Compression and a byte-order mark belong to the file, so they may lie outside the declared encoding.
    const container = gunzip(job.bytes, limits) ?? decodeUnicodeFile(job.bytes);
    if (container) return container;
    if (!declared) return detectWrapping(job.bytes, { limits, misfit }, job.diagnostics);
    const layer = declaredWrapping(job.bytes, declared, limits);
    declared = undefined;
    return layer;
  };

  while (job.bytes.length > 0) {
    const layer = nextLayer();
    if (!layer) break;
    if (names.push(layer.name) > MAX_LAYERS) {
      throw new RefusedError(
        'limit-exceeded',
        `The job exceeds the limit of ${MAX_LAYERS} wrappings, one inside another.`,
      );
    }
    checkSize(layer.bytes, limits);
    job.bytes = layer.bytes;
    job.unicodeText = layer.unicodeText;
    if (layer.damage) job.diagnostics.push(diagnostic('input-damaged', 0, layer.damage));
  }
  return names;
}

function checkSize(bytes: Uint8Array, limits: Limits): void {
  if (bytes.length > limits.jobBytes) throw limitExceeded(limits, 'jobBytes');
}
