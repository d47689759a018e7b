import { Fragment } from 'preact';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Api } from '../api/client.js';
import type { Caller } from '../api/shapes.js';
import { answerOtherTabs, findKey, forgetKey, keepKey, takeLinkedKey } from './key-store.js';
import { SessionContext } from './session.js';
import type { Session } from './session.js';
import { SignIn } from './sign-in.js';

type State = { session?: Session; error?: Error } | 'looking';

/** Shows its children to someone with a valid key, and the sign-in form to anyone else. */
export function SessionGate({ children }: { children: ComponentChildren }): VNode | null {
  const [state, setState] = useState<State>('looking');

  function signOut(error?: Error): void {
    forgetKey();
    setState({ error });
  }

  async function signIn(key: string, onDevice: boolean): Promise<void> {
    if (/[^ -~]/.test(key)) throw new Error('This is not an API key: it holds characters that no key has.');
    const caller = await new Api(key).json<Caller>('keys/current');
    keepKey(key, onDevice);
    const api = new Api(key, signOut);
    const can: Session['can'] = (...anyOf) => anyOf.some((scope) => caller.scopes.includes(scope));
    setState({ session: { api, caller, can, signOut: () => signOut() } });
  }

  useEffect(() => {
    const tryKey = (key: string) => signIn(key, false).catch((error: Error) => setState({ error }));
    const followLink = () => {
      const key = takeLinkedKey();
      if (key) void tryKey(key);
      return key;
    };
    if (!followLink()) void findKey().then((key) => (key ? tryKey(key) : setState({})));
    addEventListener('hashchange', followLink);
    const stopAnswering = answerOtherTabs(() => setState({}));
    return () => {
      removeEventListener('hashchange', followLink);
      stopAnswering();
    };
  }, []);

  if (state === 'looking') return null;
  if (!state.session) return <SignIn reason={state.error} onSignIn={signIn} />;
  return (
    <SessionContext.Provider value={state.session}>
      <Fragment key={state.session.caller.keyId}>{children}</Fragment>
    </SessionContext.Provider>
  );
}
