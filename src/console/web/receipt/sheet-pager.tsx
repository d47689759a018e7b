import type { VNode } from 'preact';
import { Button } from '../ui/button.js';
import { number } from '../ui/wording.js';

/** The sheets of a job are its receipts, then the records of its electronic journal. Sheets count from 1. */
export function sheetQuery(sheet: number, receipts: number): { receipt: number } | { journalRecord: number } {
  return sheet <= receipts ? { receipt: sheet } : { journalRecord: sheet - receipts };
}

interface Props {
  sheet: number;
  sheets: number;
  onTurn(sheet: number): void;
}

export function SheetPager({ sheet, sheets, onTurn }: Props): VNode | null {
  if (sheets < 2) return null;
  const turnTo = (wanted: number) => onTurn(Math.min(Math.max(Math.round(wanted) || 1, 1), sheets));
  return (
    <div class="pager">
      <Button icon="back" label="Previous receipt" disabled={sheet === 1} onClick={() => turnTo(sheet - 1)} />
      <input
        type="number"
        aria-label="Receipt number"
        min={1}
        max={sheets}
        value={sheet}
        onChange={(event) => turnTo(event.currentTarget.valueAsNumber)}
      />
      <span>of {number(sheets)}</span>
      <Button icon="forward" label="Next receipt" disabled={sheet === sheets} onClick={() => turnTo(sheet + 1)} />
    </div>
  );
}
