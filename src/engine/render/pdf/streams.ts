import { deflateSync } from 'node:zlib';

export type Pdf = PDFKit.PDFDocument;
export type Reference = PDFKit.PDFKitReference;

/** Below this, starting zlib costs more than it saves. */
const WORTH_COMPRESSING = 256;

/** Compressed here, since pdfkit offers only the slower level 6. */
export function addStream(pdf: Pdf, dictionary: object, bytes: Uint8Array): Reference {
  const isShort = bytes.length < WORTH_COMPRESSING;
  const stream = pdf.ref(isShort ? dictionary : { ...dictionary, Filter: 'FlateDecode' });
  stream.end(isShort ? bytes : deflateSync(bytes, { level: 2 }));
  return stream;
}

export function addDictionary(pdf: Pdf, dictionary: object): Reference {
  const reference = pdf.ref(dictionary);
  reference.end(undefined);
  return reference;
}

/** A number as an operand: short, and never with an exponent. */
export function operand(value: number): number {
  return Math.round(value * 1e6) / 1e6;
}
