import type { ComponentChildren, VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { useAction } from '../api/use-action.js';
import { Button } from './button.js';
import { Form } from './fields.js';
import { ErrorNotice } from './notice.js';

interface Props {
  title: string;
  onClose(): void;
  children: ComponentChildren;
}

/** Open for as long as it is rendered. The browser keeps the focus inside, closes it on Escape and gives the focus back. */
export function Dialog({ title, onClose, children }: Props): VNode {
  const element = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={element} aria-labelledby={titleId} onClose={onClose}>
      <h2 id={titleId}>{title}</h2>
      {children}
      <Button kind="quiet" icon="close" label="Close" onClick={onClose} />
    </dialog>
  );
}

interface FormProps extends Props {
  /** The text of the button that acts. */
  verb: string;
  danger?: boolean;
  disabled?: boolean;
  /** The dialog closes when this succeeds, and shows the reason when it fails. `closed` fires when it is closed. */
  action(closed: AbortSignal): Promise<unknown>;
}

export function FormDialog({ title, verb, danger, disabled, action, onClose, children }: FormProps): VNode {
  const [life] = useState(() => new AbortController());
  useLayoutEffect(() => () => life.abort(), []);
  const { run, busy, error } = useAction(() => action(life.signal).then(() => life.signal.aborted || onClose()));
  return (
    <Dialog title={title} onClose={onClose}>
      <Form class="stack" onSubmit={run}>
        {children}
        <ErrorNotice error={error} />
        <div class="actions end">
          <Button onClick={onClose}>{danger ? 'Go back' : 'Cancel'}</Button>
          <Button kind={danger ? 'danger' : 'primary'} type="submit" busy={busy} disabled={disabled}>
            {verb}
          </Button>
        </div>
      </Form>
    </Dialog>
  );
}

type OpenerProps = Omit<Parameters<typeof Button>[0], 'onClick'> & { dialog(close: () => void): VNode };

/** A button with the dialog that it opens. */
export function DialogButton({ dialog, ...button }: OpenerProps): VNode {
  const [open, setOpen] = useState(false);
  return (
    <>
      <Button {...button} onClick={() => setOpen(true)} />
      {open && dialog(() => setOpen(false))}
    </>
  );
}

interface ConfirmProps extends Pick<FormProps, 'verb' | 'action' | 'children'> {
  question: string;
  label?: string;
}

/** A button for what cannot be undone. Its children say what will follow. */
export function ConfirmButton({ verb, label, question, action, children }: ConfirmProps): VNode {
  const dialog = (close: () => void) => (
    <FormDialog title={question} verb={verb} danger action={action} onClose={close}>
      <p>{children}</p>
    </FormDialog>
  );
  return (
    <DialogButton label={label} dialog={dialog}>
      {verb}
    </DialogButton>
  );
}
