import type { VNode } from 'preact';
import type { Verdict } from '../api/shapes.js';
import { useResource } from '../api/use-resource.js';
import { link } from '../router.js';
import { useSession } from '../session/session.js';
import { Dialog } from '../ui/dialog.js';
import { Notice } from '../ui/notice.js';
import { Loaded } from '../ui/states.js';
import { count, tillName } from '../ui/wording.js';
import { recordName } from './record-preview.js';
import type { Search } from './search-form.js';

/** Checks whole chains, so of the search only the store and the terminal apply. */
export function VerifyDialog({ search: { store, terminal }, onClose }: { search: Search; onClose(): void }): VNode {
  const { api } = useSession();
  const verdict = useResource(
    (signal) => api.json<Verdict>('journal/verify', { query: { store, terminal }, signal }),
    [],
  );
  return (
    <Dialog title={`Verify ${tillName({ store, terminal }) || 'the journal'}`} onClose={onClose}>
      <div class="stack" aria-live="polite">
        {verdict.loading && <p class="muted">Checking every record against its source and its chain…</p>}
        <Loaded resource={verdict} failure="The check did not finish">
          {(data) => <Findings verdict={data} onLeave={onClose} />}
        </Loaded>
      </div>
    </Dialog>
  );
}

function Findings({ verdict, onLeave }: { verdict: Verdict; onLeave(): void }): VNode {
  const { ok, records, chains, purged, problems } = verdict;
  const checked = `${count(records, 'record')} of ${count(chains, 'till')}`;
  if (ok && records === 0) return <Notice tone="neutral" title="There are no records to verify" />;
  if (ok) {
    return (
      <Notice tone="good" title="The journal is intact">
        Checked {checked}. Each matches its hash, and each chain ends at its signed checkpoint.
        {purged > 0 && ` The content of ${count(purged, 'record')} was purged, so only the chain was checked there.`}
      </Notice>
    );
  }
  return (
    <>
      <Notice tone="bad" title="The journal is not intact">
        Checked {checked} and found {count(problems.length, 'problem')}. Each is the first bad record of its till.
      </Notice>
      <ul class="card rows">
        {problems.map((problem, index) => (
          <li key={index} class="row">
            {problem.recordId ? (
              <a href={link('journal', { record: problem.recordId })} onClick={onLeave}>
                {recordName(problem)}
              </a>
            ) : (
              <strong>{recordName(problem)}</strong>
            )}
            {problem.message}
          </li>
        ))}
      </ul>
    </>
  );
}
