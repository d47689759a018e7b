import { fstatSync, readdirSync, statSync, type BigIntStats } from 'node:fs';
import path from 'node:path';
import { isLitter } from '../engine/index.js';
import { fileErrorReason } from './errors.js';
import { STANDARD_INPUT } from './read-job.js';

export interface Input {
  file: string;
  /** Its path below the folder that was named, or its bare name. */
  name: string;
  size: number;
  identity: string | undefined;
}

export interface Found {
  inputs: Input[];
  unreadable: { file: string; reason: string }[];
}

/** The files that the operands stand for, each once. Folders are searched in name order, but for litter and `outputFolder`. */
export function findInputs(operands: string[], outputFolder: string | undefined): Found {
  const found: Found = { inputs: [], unreadable: [] };
  const seenPaths = new Set<string>();
  const outputIdentity = outputFolder === undefined ? undefined : identityOf(outputFolder);

  const visit = (file: string, name: string | undefined, ancestors: string[]): void => {
    try {
      const stats = statSync(file, { bigint: true });
      const identity = identityFrom(stats);
      const isOperand = name === undefined;
      if (stats.isDirectory()) {
        // A link to a folder above would never end.
        if (ancestors.includes(identity) || (!isOperand && identity === outputIdentity)) return;
        for (const entry of readdirSync(file).sort()) {
          if (!isLitter(entry)) visit(path.join(file, entry), path.join(name ?? '', entry), [...ancestors, identity]);
        }
      } else if ((isOperand || stats.isFile()) && !seenPaths.has(path.resolve(file))) {
        seenPaths.add(path.resolve(file));
        const unambiguous = file === STANDARD_INPUT ? `./${file}` : file;
        found.inputs.push({ file: unambiguous, name: name ?? path.basename(file), size: Number(stats.size), identity });
      }
    } catch (error) {
      found.unreadable.push({ file, reason: `Cannot read it: ${fileErrorReason(error)}.` });
    }
  };

  for (const operand of new Set(operands)) {
    if (operand !== STANDARD_INPUT) visit(operand, undefined, []);
    else
      found.inputs.push({
        file: operand,
        name: 'stdin',
        size: 0,
        identity: identityFrom(fstatSync(0, { bigint: true })),
      });
  }
  return found;
}

/** The same for every path to one file, whatever links or letter case lead there. Undefined if there is no such file. */
export function identityOf(file: string): string | undefined {
  try {
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    return stats && identityFrom(stats);
  } catch {
    return undefined;
  }
}

function identityFrom({ dev, ino }: BigIntStats): string {
  return `${dev}:${ino}`;
}
