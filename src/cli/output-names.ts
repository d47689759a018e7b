import path from 'node:path';
import type { Format } from '../engine/index.js';
import { identityOf, type Input } from './find-inputs.js';

export interface NamedInput extends Input {
  /** The path of its outputs, without the extension of the format. */
  stem: string;
  /** The usual name was taken. */
  renamed: boolean;
}

/**
 * Gives each input its name without the extension, unless that would replace an input or the output of another.
 * Then the extension stays (`a.hex.png`), or a number is added (`a-2.png`).
 */
export function nameOutputs(inputs: Input[], folder: string, formats: Format[], otherInputs: string[]): NamedInput[] {
  const protectedFiles = new Set([...inputs.map(({ identity }) => identity), ...otherInputs.map(identityOf)]);
  protectedFiles.delete(undefined);
  const taken = new Set<string>();
  const claim = (stem: string): boolean => {
    // Windows and macOS take names that differ in case or in the form of their accents as one.
    const key = stem.normalize('NFC').toLowerCase();
    if (taken.has(key)) return false;
    taken.add(key);
    return !formats.some((format) => protectedFiles.has(identityOf(path.join(folder, `${stem}.${format}`))));
  };

  // Usual names go first, so that a made-up name never displaces one.
  const usual = inputs.map(({ name }) => (claim(withoutExtension(name)) ? withoutExtension(name) : undefined));
  const lastNumbers = new Map<string, number>();
  return inputs.map((input, index) => {
    let stem = usual[index];
    const isSameName = lastNumbers.has(input.name);
    if (stem === undefined && !isSameName && claim(input.name)) stem = input.name;
    let number = lastNumbers.get(input.name) ?? 1;
    while (stem === undefined) {
      const numbered = `${withoutExtension(input.name)}-${++number}`;
      if (claim(numbered)) stem = numbered;
    }
    lastNumbers.set(input.name, number);
    return { ...input, stem: path.join(folder, stem), renamed: usual[index] === undefined };
  });
}

function withoutExtension(name: string): string {
  return name.slice(0, name.length - path.extname(name).length);
}
