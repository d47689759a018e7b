import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

const BIG_OUTPUT = { maxBuffer: 1 << 28 };

export function pdfText(pdf: Uint8Array, ...flags: string[]): string {
  return execFileSync('pdftotext', [...flags, '-', '-'], { input: pdf, encoding: 'utf8', ...BIG_OUTPUT });
}

export function pdfFonts(pdf: Uint8Array): string[] {
  return execFileSync('pdffonts', ['-'], { input: pdf, encoding: 'utf8' }).trim().split('\n').slice(2);
}

export function pdfInfo(pdf: Uint8Array): { title?: string; date?: string; pages: number[][] } {
  const info = execFileSync('pdfinfo', ['-isodates', '-l', '9999', '-'], { input: pdf, encoding: 'utf8' });
  return {
    title: /^Title: +(.*)/m.exec(info)?.[1],
    date: /^CreationDate: +(.*)/m.exec(info)?.[1],
    pages: Array.from(info.matchAll(/^Page +\d+ size: +(\S+) x (\S+)/gm), (size) => size.slice(1).map(Number)),
  };
}

/** One page, counted from 1, as a PNG. */
export function rasterise(pdf: Uint8Array, dpiX: number, dpiY = dpiX, page = 1): Buffer {
  const flags = ['-png', '-rx', dpiX, '-ry', dpiY, '-f', page, '-l', page].map(String);
  return execFileSync('pdftoppm', [...flags, '-'], { input: pdf, ...BIG_OUTPUT });
}

/** Throws if qpdf finds an error, or has a warning. */
export function checkStructure(pdf: Uint8Array): void {
  const folder = mkdtempSync(path.join(tmpdir(), 'tillroll-pdf-'));
  try {
    writeFileSync(path.join(folder, 'checked.pdf'), pdf);
    execFileSync('qpdf', ['--check', path.join(folder, 'checked.pdf')]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
