const PIECES_PER_JOIN = 4096;

/** As `String.replace` with a global pattern, which would hold every one of millions of matches at once. */
export function replaceEach(text: string, pattern: RegExp, replacement: (match: RegExpExecArray) => string): string {
  let result = '';
  let pieces: string[] = [];
  let from = 0;
  for (const match of text.matchAll(pattern)) {
    if (pieces.push(text.slice(from, match.index), replacement(match)) >= PIECES_PER_JOIN) {
      result += pieces.join('');
      pieces = [];
    }
    from = match.index + match[0].length;
  }
  return result + pieces.join('') + text.slice(from);
}
