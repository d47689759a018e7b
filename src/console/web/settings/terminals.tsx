import type { VNode } from 'preact';
import { ApiError } from '../api/client.js';
import type { Terminal } from '../api/shapes.js';
import { useList } from '../api/use-list.js';
import { describeOptions } from '../receipt/reading-fields.js';
import { link, navigate } from '../router.js';
import { useSession } from '../session/session.js';
import { DialogButton, FormDialog } from '../ui/dialog.js';
import { TextField, useFields } from '../ui/fields.js';
import { Card } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { PagedTable } from '../ui/table.js';
import type { Columns } from '../ui/table.js';
import { count, Time } from '../ui/wording.js';
import { terminalPath } from './terminal-page.js';

const COLUMNS: Columns<Terminal> = {
  Terminal: ({ store, terminal }) => <a href={link('settings/terminals', { store, terminal })}>{terminal}</a>,
  Store: ({ store }) => store,
  Defaults: ({ options }) => describeOptions(options) || <span class="muted">None</span>,
  Memory: ({ memory }) => (memory.length > 0 ? count(memory.length, 'item') : <span class="muted">Empty</span>),
  Changed: ({ updatedAt }) => <Time at={updatedAt} />,
};

export function Terminals(): VNode {
  const { can } = useSession();
  const list = useList<Terminal>('terminals');
  const add = can('admin') && (
    <DialogButton icon="plus" dialog={(close) => <AddDialog onClose={close} />}>
      Add a terminal
    </DialogButton>
  );
  const empty = (
    <Empty icon="printer" title="No terminals yet">
      A till appears here with its first job. Add one before that to give it default options or a logo.
    </Empty>
  );
  return (
    <Card title="Terminals" actions={add}>
      <PagedTable list={list} columns={COLUMNS} empty={empty} />
    </Card>
  );
}

function AddDialog({ onClose }: { onClose(): void }): VNode {
  const { api } = useSession();
  const [till, bind] = useFields({ store: '', terminal: '' });
  const add = async () => {
    const query = { store: till.store };
    // A till that exists is opened as it is: a PUT would wipe its defaults.
    await api.send(terminalPath(till), { query }).catch((error: unknown) => {
      if (!(error instanceof ApiError && error.status === 404)) throw error;
      return api.send(terminalPath(till), { method: 'PUT', query, body: { options: {} } });
    });
    navigate('settings/terminals', till);
  };
  return (
    <FormDialog title="Add a terminal" verb="Add" action={add} onClose={onClose}>
      <div class="fields">
        <TextField label="Store" hint="Optional." {...bind('store')} />
        <TextField label="Terminal" hint="As its jobs name it." required {...bind('terminal')} />
      </div>
    </FormDialog>
  );
}
