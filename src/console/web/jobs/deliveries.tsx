import type { VNode } from 'preact';
import type { Delivery } from '../api/shapes.js';
import { useSession } from '../session/session.js';
import { ActionButton } from '../ui/button.js';
import { count, Time } from '../ui/wording.js';
import { Status } from './status.js';

export function Deliveries({ deliveries, onRetried }: { deliveries: Delivery[]; onRetried(): void }): VNode | null {
  const { api, can } = useSession();
  if (deliveries.length === 0) return null;
  return (
    <ul class="rows" aria-label="Deliveries">
      {deliveries.map(({ id, kind, target, state, attempts, lastError, nextAttemptAt }) => (
        <li key={id} class="row">
          <span class="row-head">
            <Status status={state} />
            {kind === 'email' ? 'E-mail to' : 'Webhook to'} {target}
            <small>{attempts > 0 && count(attempts, 'attempt')}</small>
          </span>
          {state !== 'sent' && lastError && <small>{lastError}</small>}
          {attempts > 0 && nextAttemptAt && (
            <small>
              Next attempt at <Time at={nextAttemptAt} />
            </small>
          )}
          {state === 'failed' && can('submit') && (
            <span>
              <ActionButton
                icon="retry"
                action={() => api.send(`deliveries/${id}/retry`, { method: 'POST' }).then(onRetried)}
              >
                Send again
              </ActionButton>
            </span>
          )}
        </li>
      ))}
    </ul>
  );
}
