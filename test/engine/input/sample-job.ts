export const bytesOf = (text: string) => Buffer.from(text, 'latin1');

/** Text in a code page, a picture with every byte value and a long black stretch, and a cut. */
export const JOB = Buffer.concat([
  bytesOf('\x1b@\x1bt\x13\x1bE\x01CAFE DU QUAI\n\x1bE\x00Ref 1b 40 |ad| be "ef"\nCr\x8ape 4,20 \xd5\n'),
  bytesOf('\x1dv0\x00\x10\x00\x16\x00'),
  Uint8Array.from({ length: 256 }, (_, byte) => byte),
  Buffer.alloc(96, 0xff),
  bytesOf('TOTAL 4,20\n\x1dVB\x00'),
]);
