import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Icon } from './icon.js';

interface Props {
  class?: string;
  accept?: string;
  onFile(file: File): void;
  children: ComponentChildren;
}

/** A file input that looks like a button, or like whatever its class says. */
export function FilePicker({ accept, onFile, children, ...rest }: Props): VNode {
  return (
    <label class={`file-picker ${rest.class ?? 'button plain'}`}>
      <Icon name="upload" />
      {children}
      <input
        class="unseen"
        type="file"
        accept={accept}
        onChange={({ currentTarget: input }) => {
          const file = input.files?.[0];
          if (file) onFile(file);
          // Lets the same file be chosen again after it was edited.
          input.value = '';
        }}
      />
    </label>
  );
}

/** Takes a file dropped anywhere on the page, and says whether one is being held over it. */
export function useDroppedFile(onFile: (file: File) => void): boolean {
  const [held, setHeld] = useState(false);
  const latest = useRef(onFile);
  latest.current = onFile;
  useEffect(() => {
    const follow = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setHeld(event.type === 'dragover' || event.relatedTarget !== null);
      const file = event.dataTransfer.files[0];
      if (event.type === 'drop' && file) latest.current(file);
    };
    const controller = new AbortController();
    for (const type of ['dragover', 'dragleave', 'drop'] as const) {
      addEventListener(type, follow, { signal: controller.signal });
    }
    return () => controller.abort();
  }, []);
  return held;
}
