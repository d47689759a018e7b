// Spells an interpreted ESC/POS receipt in other languages, so that every contender is given the same content.
import { render } from '../dist/engine/index.js';

const SPACING = 30;

/** IPCL has no spelling for a picture or a QR code, so each leaves as much blank paper. */
export function asIpcl({ receipts: [receipt] }) {
  const spellRun = ({ text, style }) => {
    let spelt = text;
    if (style.bold) spelt = `&%ME${spelt}&%CE`;
    if (style.underline) spelt = `&%MU${spelt}&%CU`;
    if (style.scaleY > 1) spelt = `${style.scaleX > 1 ? '&%FD&%FH' : '&%FH'}${spelt}&%FS`;
    return spelt;
  };
  const lines = receipt.lines.map(({ items, height }) => {
    const bars = items.find(({ format }) => format === 'Code128');
    if (bars) return `&%BW2&%BH3&%28${bars.text.length}${bars.text}`;
    if (items.some(({ kind }) => kind !== 'text')) return '\r\n'.repeat(Math.round(height / SPACING));
    return `${items.map(spellRun).join('')}\r\n`;
  });
  return Buffer.from(`&%F1${lines.join('')}&%FC`, 'latin1');
}

export async function asReceiptLine(document) {
  const spellRun = ({ text, style }) => {
    let spelt = text.replace(/[\\|{}\-=~_"`^]/g, '\\$&').replaceAll(' ', '~');
    if (style.bold) spelt = `"${spelt}"`;
    if (style.underline) spelt = `_${spelt}_`;
    if (style.scaleY > 1) spelt = style.scaleX > 1 ? `^^^${spelt}^^^` : `^^${spelt}^^`;
    return spelt;
  };
  const lines = document.receipts[0].lines.map(async ({ items }) => {
    const graphic = items.find(({ kind }) => kind !== 'text');
    if (!graphic) return `|${items.map(spellRun).join('')}`;
    if (graphic.kind === 'picture') return `{image:${await pictureAsBase64(document, graphic)}}`;
    return `{code:${graphic.text};option:${graphic.format === 'QRCode' ? 'qrcode,6,m' : 'code128,2,64'}}`;
  });
  return (await Promise.all(lines)).join('\n');
}

async function pictureAsBase64(document, picture) {
  const { width, height } = picture;
  const receipts = [{ width, height, lines: [{ top: 0, height, items: [{ ...picture, x: 0, y: 0 }] }] }];
  return Buffer.from(await render({ ...document, receipts }, { format: 'png', margin: 0 })).toString('base64');
}
