const HEADER_BYTES = 256;
const USUAL_DOTS_PER_METRE = 8000;

/** The printed size of a PNG. Browsers ignore its resolution, and the dots of an impact printer are not square. */
export async function printSize(png: Blob): Promise<{ widthMm: number; heightMm: number }> {
  const header = await png.slice(0, HEADER_BYTES).arrayBuffer();
  const chunkNames = String.fromCharCode(...new Uint8Array(header));
  const pairOf = (chunk: string) => {
    const at = chunkNames.indexOf(chunk);
    return at < 0 ? [] : [4, 8].map((offset) => new DataView(header).getUint32(at + offset));
  };
  const [width, height] = pairOf('IHDR');
  const [across = USUAL_DOTS_PER_METRE, down = across] = pairOf('pHYs');
  return { widthMm: (1000 * width) / across, heightMm: (1000 * height) / down };
}
