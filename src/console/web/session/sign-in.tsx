import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useAction } from '../api/use-action.js';
import { Button } from '../ui/button.js';
import { Checkbox, Form, TextField } from '../ui/fields.js';
import { ErrorNotice } from '../ui/notice.js';
import { useTitle } from '../ui/page.js';

interface Props {
  /** Why the last key no longer serves. */
  reason?: Error;
  onSignIn(key: string, onDevice: boolean): Promise<void>;
}

export function SignIn({ reason, onSignIn }: Props): VNode {
  const [key, setKey] = useState('');
  const [onDevice, setOnDevice] = useState(false);
  const signIn = useAction(() => onSignIn(key.trim(), onDevice));
  useTitle('Sign in');
  return (
    <main class="sign-in">
      <Form class="card stack" onSubmit={signIn.run}>
        <img src="console/logo.svg" alt="" width={44} height={44} />
        <div>
          <h1>Sign in to Tillroll</h1>
          <p class="muted">Use an API key, or open the link that the service prints when it starts.</p>
        </div>
        <ErrorNotice error={signIn.error ?? reason} />
        <TextField label="API key" type="password" value={key} onChange={setKey} required autofocus />
        <Checkbox label="Stay signed in on this device" checked={onDevice} onChange={setOnDevice} />
        <Button kind="primary" type="submit" busy={signIn.busy}>
          Sign in
        </Button>
      </Form>
    </main>
  );
}
