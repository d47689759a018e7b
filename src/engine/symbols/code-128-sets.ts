/** The three code sets of Code 128: which symbol value stands for what. */
export type CodeSet = 'A' | 'B' | 'C';

/** Function characters, numbered past the bytes so that one list can hold both. */
export const FNC1 = 0x101;
export const FNC2 = 0x102;
export const FNC3 = 0x103;
export const FNC4 = 0x104;

export const CODE_SETS: readonly CodeSet[] = ['A', 'B', 'C'];
export const START_VALUES: Record<CodeSet, number> = { A: 103, B: 104, C: 105 };
/** In its own set, the value that would switch to A or B is FNC4. */
export const SWITCH_VALUES: Record<CodeSet, number> = { A: 101, B: 100, C: 99 };
export const SHIFT_VALUE = 98;

const FIRST_FUNCTION_VALUE = 96;
const FUNCTION_VALUES: Record<CodeSet, Record<number, number>> = {
  A: { [FNC1]: 102, [FNC2]: 97, [FNC3]: 96, [FNC4]: 101 },
  B: { [FNC1]: 102, [FNC2]: 97, [FNC3]: 96, [FNC4]: 100 },
  C: { [FNC1]: 102 },
};

/** The value of a byte or function character, if the set has it. In set C a byte is a number from 0 to 99. */
export function valueIn(set: CodeSet, character: number): number | undefined {
  if (character >= FNC1) return FUNCTION_VALUES[set][character];
  if (set === 'C') return character < 100 ? character : undefined;
  if (character < 0x20) return set === 'A' ? character + 0x40 : undefined;
  return character < (set === 'A' ? 0x60 : 0x80) ? character - 0x20 : undefined;
}

/** The reverse of `valueIn`. Undefined for a shift or a switch of set. */
export function characterIn(set: CodeSet, value: number): number | undefined {
  if (set === 'C' && value < 100) return value;
  if (value < FIRST_FUNCTION_VALUE) return set === 'A' && value >= 0x40 ? value - 0x40 : value + 0x20;
  return [FNC1, FNC2, FNC3, FNC4].find((character) => FUNCTION_VALUES[set][character] === value);
}

/** The set that a shift borrows one character from. */
export function shiftedSet(set: CodeSet): CodeSet {
  return set === 'A' ? 'B' : 'A';
}
