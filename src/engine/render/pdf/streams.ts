import { deflateSync } from 'node:zlib';

export type Pdf = PDFKit.PDFDocument;
export type Reference = PDFKit.PDFKitReference;

/** pdfkit's own level, 6, takes three times as long for a tenth less. */
function compress(bytes: Uint8Array): Buffer {
  return deflateSync(bytes, { level: 1 });
}

export function addStream(pdf: Pdf, dictionary: object, bytes: Uint8Array): Reference {
  const stream = pdf.ref({ ...dictionary, Filter: 'FlateDecode' });
  stream.end(compress(bytes));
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
