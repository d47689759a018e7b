import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Icon } from './icon.js';

const GOOD_NEWS_MS = 5000;

interface Toast {
  message: string;
  tone: 'good' | 'bad';
}

let show: (toast: Toast) => void = () => {};

/** Tells the outcome of an action. Bad news stays until it is dismissed or replaced. */
export function toast(message: string, tone: Toast['tone'] = 'good'): void {
  show({ message, tone });
}

export function Toasts(): VNode {
  const [current, setCurrent] = useState<Toast>();
  show = setCurrent;
  useEffect(() => {
    if (current?.tone !== 'good') return undefined;
    const timer = setTimeout(() => setCurrent(undefined), GOOD_NEWS_MS);
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toasts" role="status">
      {current && (
        <div class={`toast ${current.tone}`}>
          <Icon name={current.tone === 'good' ? 'check' : 'alert'} />
          <span>{current.message}</span>
          <button class="button quiet" type="button" aria-label="Dismiss" onClick={() => setCurrent(undefined)}>
            <Icon name="close" />
          </button>
        </div>
      )}
    </div>
  );
}
