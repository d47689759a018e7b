import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import sharp from 'sharp';
import { prepareZXingModule, readBarcodes, type ReaderOptions, type ReadResult } from 'zxing-wasm/reader';

const QUIET_ZONE = 40;

// Without this the library would download its WebAssembly.
const wasm = readFileSync(createRequire(import.meta.url).resolve('zxing-wasm/reader/zxing_reader.wasm'));
prepareZXingModule({ overrides: { wasmBinary: new Uint8Array(wasm).buffer } });

/** The symbols that ZXing reads in a picture. It gives UPC-A and UPC-E numbers as 13 digits. */
export async function scan(png: Uint8Array): Promise<{ format: string; text: string }[]> {
  return (await scanInDetail(png)).map(({ format, text }) => ({ format: format.replace('-', ''), text }));
}

export async function scanInDetail(png: Uint8Array, options: ReaderOptions = {}): Promise<ReadResult[]> {
  const padded = await sharp(png)
    .flatten({ background: 'white' })
    .extend({ top: QUIET_ZONE, bottom: QUIET_ZONE, left: QUIET_ZONE, right: QUIET_ZONE, background: 'white' })
    .png({ compressionLevel: 1 })
    .toBuffer();
  return readBarcodes(padded, { tryHarder: true, ...options });
}
