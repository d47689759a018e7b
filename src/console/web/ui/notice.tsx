import type { ComponentChildren, VNode } from 'preact';
import { Icon } from './icon.js';

export type Tone = 'neutral' | 'good' | 'busy' | 'warning' | 'bad';

interface Props {
  tone: Tone;
  title?: string;
  children?: ComponentChildren;
}

const ICONS = { neutral: 'info', busy: 'info', good: 'check', warning: 'alert', bad: 'alert' } as const;

export function Notice({ tone, title, children }: Props): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon name={ICONS[tone]} />
      <div>
        {title && <strong>{title}</strong>}
        {children}
      </div>
    </div>
  );
}

export function ErrorNotice({ error }: { error?: Error }): VNode | null {
  return error ? <Notice tone="bad">{error.message}</Notice> : null;
}

export function Badge({ tone = 'neutral', children }: { tone?: Tone; children: ComponentChildren }): VNode {
  return <span class={`badge ${tone}`}>{children}</span>;
}
