import { useRef, useState } from 'preact/hooks';

export interface Action {
  run(): Promise<void>;
  busy: boolean;
  error?: Error;
}

/** Something a person starts. A second start while it runs is ignored, so a double click acts once. */
export function useAction(act: () => Promise<unknown>): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  const running = useRef(false);
  const run = async () => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await act();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: error as Error });
    } finally {
      running.current = false;
    }
  };
  return { ...state, run };
}
