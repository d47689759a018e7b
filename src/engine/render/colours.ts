import type { Ink } from '../document.js';

export type Rgb = readonly [number, number, number];

export const COLOURS: Record<Ink | 'paper', Rgb> = {
  black: [0, 0, 0],
  red: [204, 0, 0],
  paper: [255, 255, 255],
};

export const DARKEST_TONE = 15;

/** The ink's tones, from bare paper to full strength. */
export function tonesOf(ink: Ink): Rgb[] {
  return Array.from({ length: DARKEST_TONE + 1 }, (_, tone) => {
    const [red, green, blue] = COLOURS[ink].map((full) => Math.round(255 - ((255 - full) * tone) / DARKEST_TONE));
    return [red, green, blue];
  });
}
