/** Controls, line separators, bidi overrides and halves of surrogate pairs. */
const HARMFUL = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
const CONTROL_PICTURES = 0x2400;

/** Keeps text on one line and out of a terminal's way. An ASCII control shows as its picture, such as ␝ for GS. */
export function harmless(text: string): string {
  return text.replace(HARMFUL, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x20 ? String.fromCharCode(CONTROL_PICTURES + code) : code === 0x7f ? '␡' : '\ufffd';
  });
}
