import type { VNode } from 'preact';
import type { AccessLogEntry } from '../api/shapes.js';
import { useList } from '../api/use-list.js';
import { Card } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { PagedTable } from '../ui/table.js';
import type { Columns } from '../ui/table.js';
import { Time } from '../ui/wording.js';

const COLUMNS: Columns<AccessLogEntry> = {
  Time: ({ at }) => <Time at={at} />,
  Action: ({ action }) => <strong>{action}</strong>,
  Key: ({ keyId }) => <code>{keyId}</code>,
  Subject: ({ subject, details }) => (
    <>
      {subject && <code>{subject}</code>}
      <small>
        {Object.entries(details ?? {})
          .map(([name, value]) => `${name}: ${JSON.stringify(value)}`)
          .join(', ')}
      </small>
    </>
  ),
};

export function AccessLog(): VNode {
  const list = useList<AccessLogEntry>('access-log');
  const empty = (
    <Empty icon="shield" title="Nothing is logged yet">
      Reads of source bytes, exports, purges, and changes of keys and settings are listed here.
    </Empty>
  );
  return (
    <Card title="Access log">
      <PagedTable list={list} columns={COLUMNS} empty={empty} />
    </Card>
  );
}
