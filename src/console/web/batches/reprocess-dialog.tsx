import type { VNode } from 'preact';
import { withoutBlanks } from '../api/client.js';
import type { Batch } from '../api/shapes.js';
import { ReadingFields, readingOf } from '../receipt/reading-fields.js';
import { navigate } from '../router.js';
import { useSession } from '../session/session.js';
import type { Session } from '../session/session.js';
import { FormDialog } from '../ui/dialog.js';
import { TextField, useFields } from '../ui/fields.js';

export function mayReprocess(can: Session['can']): boolean {
  return can('admin') || (can('submit') && can('read'));
}

/** Always starts a dry run. The real one is started from its report. */
export function ReprocessDialog({ onClose }: { onClose(): void }): VNode {
  const { api } = useSession();
  const [filter, bindFilter] = useFields({ store: '', terminal: '', from: '', to: '', batchId: '', jobId: '' });
  const [options, bindOption] = useFields(readingOf());
  const start = async () => {
    const body = { filter: withoutBlanks(filter), options: withoutBlanks(options), dryRun: true };
    navigate(`batches/${(await api.json<Batch>('batches', { body })).id}`);
  };
  return (
    <FormDialog title="Reprocess stored jobs" verb="Start the dry run" action={start} onClose={onClose}>
      <p class="muted">A dry run comes first and shows what would change. Blank fields choose all jobs.</p>
      <div class="fields">
        <TextField label="Store" {...bindFilter('store')} />
        <TextField label="Terminal" {...bindFilter('terminal')} />
        <TextField label="From (UTC)" type="date" {...bindFilter('from')} />
        <TextField label="To (UTC)" type="date" {...bindFilter('to')} />
        <TextField label="Batch id" {...bindFilter('batchId')} />
        <TextField label="Job id" {...bindFilter('jobId')} />
      </div>
      <h3>Read them with</h3>
      <ReadingFields bind={bindOption} blank="As before" />
    </FormDialog>
  );
}
