import type { Rect, Sheet } from '../document.js';
import { intersection, isEmpty } from './geometry.js';
import type { Canvas } from './raster/canvas.js';
import { pixelFormatFor } from './raster/pixel-format.js';
import { encodePng, type PngImage } from './raster/png-file.js';
import { sheetsToDraw, type Roll } from './roll.js';

/** The strip between two receipts, and the dashes along its middle. */
const TEAR = { height: 18, thickness: 2, dash: 12, period: 20 };

export async function renderPng(roll: Roll, scale = 1): Promise<Uint8Array> {
  const sheets = sheetsToDraw(roll, scale);
  const { margin } = roll.paper;
  const heightOf = (sheet: Sheet): number => sheet.height + 2 * margin + TEAR.height;
  const image: PngImage = {
    width: sheets.reduce((widest, sheet) => Math.max(widest, sheet.width), 1) + 2 * margin,
    height: sheets.reduce((sum, sheet) => sum + heightOf(sheet), -TEAR.height),
    format: pixelFormatFor(sheets),
    resolution: roll.paper,
    paintBand(canvas, bandTop) {
      let top = -bandTop;
      for (const sheet of sheets) {
        if (top >= canvas.height) break;
        const next = top + heightOf(sheet);
        if (next > 0) {
          paintSheet(canvas, sheet, margin, top + margin);
          paintTearLine(canvas, next - (TEAR.height + TEAR.thickness) / 2);
        }
        top = next;
      }
    },
  };
  const png = encodePng(image);
  return scale === 1 ? png : resize(png, image, scale);
}

function paintSheet(canvas: Canvas, { width, height, lines }: Sheet, left: number, top: number): void {
  const window = intersection({ x: 0, y: 0, width, height }, { x: 0, y: -top, width, height: canvas.height });
  for (const line of lines) {
    if (line.top >= window.y + window.height || line.top + line.height <= window.y) continue;
    for (const item of line.items) canvas.paint(item, window, left, top);
  }
}

/** The line after the last receipt falls off the picture. */
function paintTearLine(canvas: Canvas, y: number): void {
  const whole: Rect = { x: 0, y: 0, width: canvas.width, height: canvas.height };
  for (let x = 0; x < canvas.width; x += TEAR.period) {
    const dash = intersection({ x, y, width: TEAR.dash, height: TEAR.thickness }, whole);
    if (!isEmpty(dash)) canvas.black.fill(dash, true);
  }
}

/** A whole factor repeats the dots; any other smooths them. */
async function resize(png: Buffer, { width, height, format, resolution }: PngImage, scale: number): Promise<Buffer> {
  const { default: sharp } = await import('sharp');
  const scaled = (length: number): number => Math.max(1, Math.round(length * scale));
  const repeatsDots = Number.isInteger(scale);
  const isGrey = format.palette?.every(([red, green]) => red === green) ?? true;
  return sharp(png, { limitInputPixels: false })
    .resize(scaled(width), scaled(height), { fit: 'fill', kernel: repeatsDots ? 'nearest' : 'mitchell' })
    .toColourspace(isGrey ? 'b-w' : 'srgb')
    .withDensity(resolution.dpiX * scale)
    .png({ palette: false, colours: repeatsDots && !format.palette ? 2 : 256 })
    .toBuffer();
}
