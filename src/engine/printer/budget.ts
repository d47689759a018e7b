import { limitExceeded, type Limits } from '../limits.js';

type Counted = 'receipts' | 'lines' | 'items' | 'symbolModules' | 'pictureBytes' | 'macroBytes';

const SPLIT_THE_JOB = 'Split it into smaller jobs, or check it for a runaway loop.';

/** What a job has used of each limit. Work is paid for before it is done. */
export class Budget {
  private readonly spent: Record<Counted, number> = {
    receipts: 0,
    lines: 0,
    items: 0,
    symbolModules: 0,
    pictureBytes: 0,
    macroBytes: 0,
  };

  constructor(readonly limits: Limits) {}

  spend(limit: Counted, amount: number): void {
    if ((this.spent[limit] += amount) > this.limits[limit]) throw limitExceeded(this.limits, limit, SPLIT_THE_JOB);
  }

  /** A live connection carries one job after another. */
  renew(): void {
    for (const limit of Object.keys(this.spent) as Counted[]) this.spent[limit] = 0;
  }
}
