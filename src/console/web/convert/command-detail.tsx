import type { VNode } from 'preact';
import type { Command, Diagnostic } from '../api/shapes.js';
import { Notice } from '../ui/notice.js';
import { count } from '../ui/wording.js';
import { commandAtByte } from './locating.js';

const ROW_BYTES = 16;
const ROWS = 4;
const UNKNOWN = '··';

interface Props {
  commands: Command[];
  diagnostics: Diagnostic[];
  chosen?: number;
}

/** The chosen command, with its bytes marked among those around it. */
export function CommandDetail({ commands, diagnostics, chosen }: Props): VNode {
  if (chosen === undefined) {
    return (
      <footer>
        <small>Choose a command, a diagnostic or a spot on the paper to see its bytes and its place.</small>
      </footer>
    );
  }
  const { name, meaning, offset, length } = commands[chosen];
  const own = diagnostics.find((diagnostic) => commandAtByte(commands, diagnostic.offset) === chosen);
  return (
    <footer class="stack tight">
      <p class="row-head">
        <strong>{name}</strong>
        <span class="meaning">{meaning}</span>
        <small>
          {count(length, 'byte')} at {offset}
        </small>
      </p>
      {own && <Notice tone={own.severity === 'warning' ? 'warning' : 'neutral'}>{own.message}</Notice>}
      <HexDump commands={commands} from={offset} to={offset + length} />
    </footer>
  );
}

/** The listing holds only the first bytes of a long command, and none of a password. */
export function hexPairs({ bytes }: Command): string[] {
  return bytes.toUpperCase().match(/\S\S/g) ?? [];
}

function HexDump({ commands, from, to }: { commands: Command[]; from: number; to: number }): VNode {
  const last = commands[commands.length - 1];
  const end = last.offset + last.length;
  const firstRow = Math.max(Math.floor(from / ROW_BYTES) - 1, 0);
  const pairAt = (offset: number) => {
    const command = commands[commandAtByte(commands, offset) ?? 0];
    return offset < end ? (hexPairs(command)[offset - command.offset] ?? UNKNOWN) : '  ';
  };
  return (
    <pre class="hex-dump" tabIndex={0} role="group" aria-label="Bytes">
      {Array.from({ length: ROWS }, (_, row) => {
        const start = (firstRow + row) * ROW_BYTES;
        const pairs = Array.from({ length: ROW_BYTES }, (_, column) => pairAt(start + column));
        const [markFrom, markTo] = [from, to].map((offset) => Math.min(Math.max(offset - start, 0), ROW_BYTES));
        return (
          <div key={row}>
            {`${start < end ? start : ''}`.padEnd(7)}
            {marked(pairs, markFrom, markTo, ' ')}
            <span class="characters">
              {'  '}
              {marked(pairs.map(character), markFrom, markTo, '')}
            </span>
          </div>
        );
      })}
    </pre>
  );
}

function marked(cells: string[], from: number, to: number, gap: string): VNode {
  if (from === to) return <>{cells.join(gap)}</>;
  return (
    <>
      {[...cells.slice(0, from), ''].join(gap)}
      <mark>{cells.slice(from, to).join(gap)}</mark>
      {['', ...cells.slice(to)].join(gap)}
    </>
  );
}

function character(pair: string): string {
  const byte = Number.parseInt(pair, 16);
  if (Number.isNaN(byte)) return ' ';
  return byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : '.';
}
