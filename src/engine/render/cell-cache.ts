import type { Bitmap, TextRun, TextStyle } from '../document.js';

/** How a back end makes its own form of a character's cell. */
export interface CellMaker<Cell> {
  /** Styles with the same key share their cells. */
  keyOf(style: TextStyle): string;
  make(text: string, style: TextStyle, shape?: Bitmap): Cell;
  bytesOf(cell: Cell): number;
}

const MAX_BYTES = 8_000_000;
const OVERHEAD_BYTES = 256;
const ASCII = 128;

/** Keeps cells from one output to the next; `trim` drops them all once they have grown too large. */
export class CellCache<Cell> {
  private bytes = 0;
  private byKey = new Map<string, StyledCells<Cell>>();
  private byStyle = new WeakMap<TextStyle, StyledCells<Cell>>();

  constructor(private readonly maker: CellMaker<Cell>) {}

  of(style: TextStyle): StyledCells<Cell> {
    let cells = this.byStyle.get(style);
    if (cells) return cells;
    const key = this.maker.keyOf(style);
    cells = this.byKey.get(key) ?? new StyledCells((text, shape) => this.make(text, style, shape));
    this.byKey.set(key, cells);
    this.byStyle.set(style, cells);
    return cells;
  }

  /** Until this is called, the same character in the same style is the same object. */
  trim(): void {
    if (this.bytes > MAX_BYTES) [this.bytes, this.byKey, this.byStyle] = [0, new Map(), new WeakMap()];
  }

  private make(text: string, style: TextStyle, shape?: Bitmap): Cell {
    const cell = this.maker.make(text, style, shape);
    this.bytes += this.maker.bytesOf(cell) + OVERHEAD_BYTES;
    return cell;
  }
}

export class StyledCells<Cell> {
  private readonly ascii: (Cell | undefined)[] = Array.from({ length: ASCII });
  private readonly byText = new Map<string, Cell>();
  private readonly byShape = new WeakMap<Bitmap, Cell>();

  constructor(private readonly make: (text: string, shape?: Bitmap) => Cell) {}

  at({ text, cells, glyphs }: TextRun, index: number): Cell {
    if (glyphs) return this.ofShape((cells ?? text)[index], glyphs[index]);
    if (cells) return this.ofText(cells[index]);
    const code = text.charCodeAt(index);
    return code < ASCII ? (this.ascii[code] ??= this.make(text[index])) : this.ofText(text[index]);
  }

  private ofText(text: string): Cell {
    let cell = this.byText.get(text);
    if (!cell) this.byText.set(text, (cell = this.make(text)));
    return cell;
  }

  private ofShape(text: string, shape: Bitmap): Cell {
    let cell = this.byShape.get(shape);
    if (!cell) this.byShape.set(shape, (cell = this.make(text, shape)));
    return cell;
  }
}
