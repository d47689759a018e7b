import { useEffect, useRef, useState } from 'preact/hooks';

const POLL_MS = 1500;
const RETRY_MS = 5000;

export interface Resource<Data> {
  /** The last answer. It stays while the next is awaited, so that a page does not flash. */
  data?: Data;
  error?: Error;
  loading: boolean;
  reload(): void;
}

/** Loads again whenever `inputs` change, and keeps doing so while `isLive` says that the answer will change. */
export function useResource<Data>(
  load: (signal: AbortSignal) => Promise<Data>,
  inputs: unknown[],
  isLive: (data: Data) => boolean = () => false,
): Resource<Data> {
  const [state, setState] = useState<Omit<Resource<Data>, 'reload'>>({ loading: true });
  const [reloads, setReloads] = useState(0);
  const latest = useRef(load);
  latest.current = load;

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const follow = async () => {
      let live = false;
      do {
        try {
          const data = await latest.current(signal);
          if (signal.aborted) return;
          setState({ data, loading: false });
          live = isLive(data);
          if (live) await pause(POLL_MS);
        } catch (error) {
          if (signal.aborted) return;
          setState((before) => ({ data: live ? before.data : undefined, error: error as Error, loading: false }));
          if (live) await pause(RETRY_MS);
        }
      } while (live && !signal.aborted);
    };
    setState(({ data }) => ({ data, loading: true }));
    void follow();
    return () => controller.abort();
  }, [...inputs, reloads]);

  return { ...state, reload: () => setReloads((count) => count + 1) };
}

/** Lasts for as long as the tab is hidden, so a forgotten tab sends no requests. */
async function pause(ms: number): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, ms));
  await new Promise(requestAnimationFrame);
}
