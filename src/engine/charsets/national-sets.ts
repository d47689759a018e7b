/** The ASCII characters that a national set may replace. */
const POSITIONS = '#$@[\\]^`{|}~';

/** By the number of `ESC R`. A dot leaves its position unchanged. */
const SETS: readonly Readonly<Record<number, string>>[] = [
  replacing('............'), // USA
  replacing('..à°ç§..éùè¨'), // France
  replacing('..§ÄÖÜ..äöüß'), // Germany
  replacing('£...........'), // UK
  replacing('...ÆØÅ..æøå.'), // Denmark I
  replacing('.¤ÉÄÖÅÜéäöåü'), // Sweden
  replacing('...°.é.ùàòèì'), // Italy
  replacing('₧..¡Ñ¿..¨ñ..'), // Spain I
  replacing('....¥.......'), // Japan
  replacing('.¤ÉÆØÅÜéæøåü'), // Norway
  replacing('..ÉÆØÅÜéæøåü'), // Denmark II
  replacing('..á¡Ñ¿é.íñóú'), // Spain II
  replacing('..á¡Ñ¿éüíñóú'), // Latin America
  replacing('....₩.......'), // Korea
  replacing('..ŽŠĐĆČžšđćč'), // Slovenia and Croatia
  replacing('.¥..........'), // China
  replacing('₫...........'), // Vietnam
  { 0x25: '\u066a' }, // Arabia: its own percent sign
];

/** The bytes that `ESC R n` changes, and what each then prints as. */
export function nationalSet(n: number): Readonly<Record<number, string>> | undefined {
  return SETS[n];
}

function replacing(characters: string): Record<number, string> {
  const changes = [...characters].map((character, i) => [POSITIONS.charCodeAt(i), character] as const);
  return Object.fromEntries(changes.filter(([, character]) => character !== '.'));
}
