import type { ComponentChildren, VNode } from 'preact';
import { useAction } from '../api/use-action.js';
import { Icon } from './icon.js';
import type { IconName } from './icon.js';
import { toast } from './toasts.js';

interface Look {
  kind?: 'primary' | 'plain' | 'quiet' | 'danger';
  icon?: IconName;
  /** The name for a screen reader, where the visible text does not say enough. */
  label?: string;
  disabled?: boolean;
  children?: ComponentChildren;
}

interface Props extends Look {
  type?: 'button' | 'submit';
  busy?: boolean;
  expanded?: boolean;
  onClick?(): void;
}

export function Button({ kind = 'plain', type = 'button', icon, label, busy, children, ...rest }: Props): VNode {
  return (
    <button
      class={`button ${kind}`}
      type={type}
      aria-label={label}
      title={label}
      aria-busy={busy}
      aria-expanded={rest.expanded}
      disabled={rest.disabled}
      onClick={rest.onClick}
    >
      {busy ? <span class="spinner" /> : icon && <Icon name={icon} />}
      {children}
    </button>
  );
}

/** Spins while its action runs, and says why if that fails. */
export function ActionButton({ action, ...look }: Look & { action(): Promise<unknown> }): VNode {
  const { run, busy } = useAction(() => action().catch((error: Error) => toast(error.message, 'bad')));
  return <Button {...look} busy={busy} onClick={run} />;
}
