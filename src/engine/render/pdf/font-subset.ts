import { crc32 } from 'node:zlib';
import { cellsOf, type TextRun } from '../../document.js';
import { PDF_GLYPHS, type PdfGlyph } from './glyphs.js';
import { addDictionary, addStream, type Pdf, type Reference } from './streams.js';
import { EM, trueTypeFile } from './truetype.js';

const MAX_GLYPHS = 0xffff;
const MAPPINGS_PER_BLOCK = 100;
const FIXED_PITCH_AND_SYMBOLIC = 0b101;

/** An embedded font that holds just the glyphs shown with it. Runs are monospaced, so they need no shaping. */
export class FontSubset {
  readonly reference: Reference;
  readonly name: string;
  /** Each glyph's number in hex, from 1: glyph 0 stands for a missing character. */
  private readonly codes = new Map<PdfGlyph, string>();
  private readonly dictionary: Record<string, unknown> = { Type: 'Font', Subtype: 'Type0', Encoding: 'Identity-H' };

  constructor(private readonly pdf: Pdf) {
    this.reference = pdf.ref(this.dictionary);
    this.name = `F${this.reference.id}`;
  }

  hasRoomFor(run: TextRun): boolean {
    return this.codes.size + run.text.length < MAX_GLYPHS;
  }

  /** The run as a PDF string. */
  encode(run: TextRun): string {
    const { codes } = this;
    const glyphs = PDF_GLYPHS.of(run.style);
    let hex = '';
    for (let at = 0, end = cellsOf(run).length; at < end; at++) {
      const glyph = glyphs.at(run, at);
      let code = codes.get(glyph);
      if (!code) codes.set(glyph, (code = (codes.size + 1).toString(16).padStart(4, '0')));
      hex += code;
    }
    return `<${hex}>`;
  }

  embed(): void {
    const { pdf } = this;
    const file = trueTypeFile([Buffer.alloc(0), ...Array.from(this.codes.keys(), ({ record }) => record)]);
    const name = `${subsetTag(file)}+TillrollMono`;
    const [advance, ascent, descent] = [EM.advance, EM.ascent, EM.descent].map((units) => (units * 1000) / EM.size);
    const descriptor = addDictionary(pdf, {
      Type: 'FontDescriptor',
      FontName: name,
      Flags: FIXED_PITCH_AND_SYMBOLIC,
      FontBBox: [0, descent, advance, ascent],
      ItalicAngle: 0,
      Ascent: ascent,
      Descent: descent,
      CapHeight: 600,
      StemV: 80,
      FontFile2: addStream(pdf, { Length1: file.length }, file),
    });
    const glyphs = addDictionary(pdf, {
      Type: 'Font',
      Subtype: 'CIDFontType2',
      BaseFont: name,
      CIDSystemInfo: { Registry: new String('Adobe'), Ordering: new String('Identity'), Supplement: 0 },
      FontDescriptor: descriptor,
      DW: advance,
      CIDToGIDMap: 'Identity',
    });
    const unicode = addStream(pdf, {}, Buffer.from(this.unicodeMap(), 'latin1'));
    Object.assign(this.dictionary, { BaseFont: name, DescendantFonts: [glyphs], ToUnicode: unicode });
    this.reference.end(undefined);
  }

  private unicodeMap(): string {
    const mappings = Array.from(this.codes, ([{ unicode }, code]) => `<${code}> <${unicode}>`);
    let blocks = '';
    for (let at = 0; at < mappings.length; at += MAPPINGS_PER_BLOCK) {
      const block = mappings.slice(at, at + MAPPINGS_PER_BLOCK);
      blocks += `${block.length} beginbfchar\n${block.join('\n')}\nendbfchar\n`;
    }
    return `/CIDInit /ProcSet findresource begin 12 dict begin begincmap
/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def
/CMapName /Adobe-Identity-UCS def /CMapType 2 def
1 begincodespacerange <0000> <ffff> endcodespacerange
${blocks}endcmap CMapName currentdict /CMap defineresource pop end end`;
  }
}

/** Six capitals that differ between subsets, so that merging two PDFs does not mix up their fonts. */
function subsetTag(file: Buffer): string {
  const hash = crc32(file);
  return String.fromCharCode(...Array.from({ length: 6 }, (_, at) => 65 + (Math.floor(hash / 26 ** at) % 26)));
}
