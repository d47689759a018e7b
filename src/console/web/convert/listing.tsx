import type { VNode } from 'preact';
import { useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Command, Diagnostic } from '../api/shapes.js';
import { hexPairs } from './command-detail.js';
import { commandAtByte } from './locating.js';

const ROW_PIXELS = 28;
const ROWS_ABOVE = 10;
const PAGE_ROWS = 12;
const BYTES_SHOWN = 5;

interface Props {
  commands: Command[];
  diagnostics: Diagnostic[];
  chosen?: number;
  onChoose(index: number): void;
}

/** A job may have 100,000 commands, so only the rows in view exist. */
export function Listing({ commands, diagnostics, chosen, onChoose }: Props): VNode {
  const element = useRef<HTMLDivElement>(null);
  const [topRow, setTopRow] = useState(0);
  const warned = useMemo(() => {
    const warnings = diagnostics.filter(({ severity }) => severity === 'warning');
    return new Set(warnings.map(({ offset }) => commandAtByte(commands, offset)));
  }, [commands, diagnostics]);

  useLayoutEffect(() => {
    const list = element.current;
    if (!list || chosen === undefined) return;
    const top = chosen * ROW_PIXELS;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_PIXELS - list.clientHeight));
  }, [chosen]);

  const move = (event: KeyboardEvent) => {
    const steps: Record<string, number | undefined> = {
      ArrowDown: 1,
      ArrowUp: -1,
      PageDown: PAGE_ROWS,
      PageUp: -PAGE_ROWS,
      End: Infinity,
      Home: -Infinity,
    };
    const step = steps[event.key];
    if (step === undefined || commands.length === 0) return;
    event.preventDefault();
    onChoose(Math.min(Math.max((chosen ?? -1) + step, 0), commands.length - 1));
  };

  const first = Math.max(topRow - ROWS_ABOVE, 0);
  const inView = commands.slice(first, topRow + Math.ceil(innerHeight / ROW_PIXELS));
  return (
    <div
      ref={element}
      class="listing"
      role="listbox"
      aria-label="Commands"
      aria-activedescendant={chosen === undefined ? undefined : `command-${chosen}`}
      tabIndex={0}
      onKeyDown={move}
      onScroll={(event) => setTopRow(Math.floor(event.currentTarget.scrollTop / ROW_PIXELS))}
    >
      <div role="presentation" style={{ height: `${commands.length * ROW_PIXELS}px` }}>
        {inView.map((command, row) => {
          const index = first + row;
          return (
            <div
              key={index}
              id={`command-${index}`}
              class={warned.has(index) ? 'command warning' : 'command'}
              style={{ top: `${index * ROW_PIXELS}px`, height: `${ROW_PIXELS}px` }}
              role="option"
              aria-selected={index === chosen}
              aria-posinset={index + 1}
              aria-setsize={commands.length}
              onClick={() => onChoose(index)}
            >
              <code>{command.offset}</code>
              <code>
                {hexPairs(command).slice(0, BYTES_SHOWN).join(' ')}
                {command.length > BYTES_SHOWN && ' …'}
              </code>
              <strong>{command.name}</strong>
              <span class={command.name === 'text' ? 'printed' : undefined}>{command.meaning}</span>
            </div>
          );
        })}
      </div>
    </div>
  );
}
