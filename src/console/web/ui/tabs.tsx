import type { ComponentChildren, VNode } from 'preact';

interface Props<Name extends string> {
  label: string;
  tabs: Record<Name, ComponentChildren>;
  current: Name;
  onChange(name: NoInfer<Name>): void;
}

/** A few views or filters, of which one is on. */
export function Tabs<Name extends string>({ label, tabs, current, onChange }: Props<Name>): VNode {
  return (
    <div class="tabs" role="group" aria-label={label}>
      {(Object.keys(tabs) as Name[]).map((name) => (
        <button key={name} type="button" aria-pressed={name === current} onClick={() => onChange(name)}>
          {tabs[name]}
        </button>
      ))}
    </div>
  );
}
