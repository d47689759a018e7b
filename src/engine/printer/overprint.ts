import { cellsOf, type TextRun } from '../document.js';

/** Marks that decorate a character when struck over it. */
const RULES = new Set('_-=‾¯─');
const ACCENTS: Record<string, string | undefined> = {
  "'": '\u0301',
  '´': '\u0301',
  '`': '\u0300',
  '^': '\u0302',
  '~': '\u0303',
  '"': '\u0308',
  '¨': '\u0308',
  ',': '\u0327',
  '°': '\u030a',
};
/** Strokes that make another sign together, in either order. */
const COMPOSITES: Record<string, string | undefined> = {
  '/o': 'ø',
  '/O': 'Ø',
  '/c': '¢',
  '/0': '0',
  '/=': '≠',
  '=C': '€',
  '=Y': '¥',
};

interface Cell {
  x: number;
  text: string;
  run: TextRun;
  /** Its place in the order of printing. */
  order: number;
  /** An underscore was struck under a character here. */
  isUnderlined?: boolean;
}

/** Turns runs that overlap into runs of one character each, left to right, with one character for each place. */
export function mergeOverprints(runs: readonly TextRun[]): TextRun[] {
  // Cells that start at the same dot merge at once, so endless overprinting takes no more room than one pass.
  const byPlace = new Map<number, Cell>();
  runs.forEach((run, order) => {
    let x = run.x;
    for (const text of cellsOf(run)) {
      const cell = { x, text, run, order };
      const under = byPlace.get(x);
      byPlace.set(x, under ? merge(under, cell) : cell);
      x += run.style.advance;
    }
  });
  const cells: Cell[] = [];
  for (const cell of [...byPlace.values()].sort((a, b) => a.x - b.x)) {
    const before = cells.at(-1);
    if (before && cell.x - before.x < before.run.style.advance / 2) cells[cells.length - 1] = merge(before, cell);
    else cells.push(cell);
  }
  // An underline also runs under the spaces between its words, where nobody reads it as underscores.
  for (const inOrder of [cells, cells.toReversed()]) {
    for (const [index, cell] of inOrder.entries()) {
      if (cell.text === '_' && inOrder[index - 1]?.isUnderlined) Object.assign(cell, { text: ' ', isUnderlined: true });
    }
  }
  return cells.map(({ x, text, run }) => ({ ...run, x, width: run.style.advance, text, cells: [text] }));
}

function merge(a: Cell, b: Cell): Cell {
  const [under, over] = a.order <= b.order ? [a, b] : [b, a];
  if (under.text === ' ' || over.text === ' ') return under.text === ' ' ? over : under;
  const composed = compose(under.text, over.text) ?? compose(over.text, under.text);
  if (composed) return { ...under, text: composed };
  if ((under.text === '_') !== (over.text === '_'))
    return { ...(over.text === '_' ? under : over), isUnderlined: true };
  return RULES.has(over.text) && !RULES.has(under.text) ? under : over;
}

function compose(mark: string, base: string): string | undefined {
  const accent = ACCENTS[mark];
  const accented = accent && /\p{L}/u.test(base) ? (base + accent).normalize('NFC') : '';
  return accented.length === 1 ? accented : COMPOSITES[mark + base];
}
