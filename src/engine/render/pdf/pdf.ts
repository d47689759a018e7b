/** pdfkit keeps the file's objects, pages and metadata. Page contents and fonts are written here, which is faster. */
import PDFDocument from 'pdfkit';
import type { Page } from '../../options.js';
import type { Metadata } from '../metadata.js';
import { sheetsToDraw, type Roll } from '../roll.js';
import { PDF_GLYPHS } from './glyphs.js';
import { layOutPages, type Piece } from './pages.js';
import { paintItems, rectangle } from './painter.js';
import { Resources } from './resources.js';
import { addStream, operand, type Pdf } from './streams.js';

export async function renderPdf(roll: Roll, metadata: Metadata, page: Page = 'roll'): Promise<Uint8Array> {
  const pages = layOutPages(sheetsToDraw(roll), roll.paper, page);
  const pdf = openPdf(metadata);
  const resources = new Resources(pdf);
  const chunks: Buffer[] = [];
  PDF_GLYPHS.trim();
  for (const { width, height, pieces } of pages) {
    pdf.addPage({ size: [width, height], margin: 0 });
    const operators = pieces.map((piece) => paintPiece(piece, resources)).join('');
    // pdfkit's own stream only moves the origin to the top of the page.
    const contents = [pdf.page.content, addStream(pdf, {}, Buffer.from(operators, 'latin1'))];
    Object.assign(pdf.page.dictionary.data, { Contents: contents });
    // Left to pile up, pdfkit's many tiny writes take twenty times their size.
    drain(pdf, chunks);
  }
  resources.embedFonts();
  pdf.end();
  drain(pdf, chunks);
  // The stream's last events hold the whole document until they run, which in a caller's loop of awaits is never.
  await new Promise((resolve) => process.nextTick(resolve));
  return Buffer.concat(chunks);
}

function openPdf({ title, date }: Metadata): Pdf {
  const pdf = new PDFDocument({
    autoFirstPage: false,
    compress: false,
    displayTitle: true,
    // No default font: loading Helvetica's metrics would take longer than all the rest.
    font: '',
    info: { Title: title, Creator: 'Tillroll', CreationDate: date ?? new Date(0) },
  });
  // pdfkit needs a date, but writes only the entries that it can list.
  if (!date) Object.defineProperty(pdf.info, 'CreationDate', { enumerable: false });
  return pdf;
}

function paintPiece({ slice, width, margin, x, y, dot, isFramed }: Piece, resources: Resources): string {
  const window = { x: 0, y: slice.top, width, height: slice.bottom - slice.top };
  const [left, top] = [x + margin * dot.width, y + (margin - slice.top) * dot.height];
  const dotSpace = `${dot.width.toFixed(10)} 0 0 ${dot.height.toFixed(10)} ${operand(left)} ${operand(top)} cm`;
  const paper = { x: -margin, y: slice.top - margin, width: width + 2 * margin, height: window.height + 2 * margin };
  const frame = isFramed ? `0.75 G ${rectangle(paper)} S\n` : '';
  return `q ${dotSpace}\n${frame}${paintItems(slice.items, window, resources)}Q\n`;
}

function drain(pdf: Pdf, chunks: Buffer[]): void {
  for (let chunk = pdf.read(); chunk !== null; chunk = pdf.read()) chunks.push(chunk as Buffer);
}
