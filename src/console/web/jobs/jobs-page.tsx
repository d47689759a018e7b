import type { VNode } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { queryString } from '../api/client.js';
import type { Job } from '../api/shapes.js';
import { useList } from '../api/use-list.js';
import { link, navigate } from '../router.js';
import type { Route } from '../router.js';
import { Button } from '../ui/button.js';
import { Form, TextField, useFields } from '../ui/fields.js';
import { Badge } from '../ui/notice.js';
import { PageHead } from '../ui/page.js';
import { Empty } from '../ui/states.js';
import { PagedTable } from '../ui/table.js';
import type { Columns } from '../ui/table.js';
import { Tabs } from '../ui/tabs.js';
import { count, shortId, tillName, Time } from '../ui/wording.js';
import { Status } from './status.js';

export const ORIGINS: Record<Job['origin'], string> = {
  api: 'API',
  queue: 'Queue',
  port: 'Printer port',
  batch: 'Batch',
};

const STATUSES: Record<string, string> = {
  '': 'All',
  queued: 'Queued',
  processing: 'Processing',
  completed: 'Completed',
  failed: 'Failed',
};

const COLUMNS: Columns<Job> = {
  Job: (job) => (
    <>
      <a href={link(`jobs/${job.id}`)}>{job.reference ?? shortId(job.id)}</a>
      <small>{ORIGINS[job.origin]}</small>
    </>
  ),
  Status: (job) => <Status status={job.status} />,
  Till: (job) => tillName(job) || null,
  Result: result,
  Received: (job) => <Time at={job.createdAt} />,
};

export function JobsPage({ query }: { query: Route['query'] }): VNode {
  const { status = '', store = '', terminal = '', reference = '' } = query;
  const filter = { status, store, terminal, reference };
  const [draft, bind, setDraft] = useFields(filter);
  useLayoutEffect(() => setDraft(filter), [queryString(filter)]);
  const list = useList<Job>('jobs', filter, true);

  const empty = queryString(filter) ? (
    <Empty
      icon="filter"
      title="No job matches"
      action={
        <a class="button plain" href={link('jobs')}>
          Show all jobs
        </a>
      }
    />
  ) : (
    <Empty icon="jobs" title="No jobs yet">
      Jobs appear here as they arrive: through the API, the queue, the printer port, or the Convert page.
    </Empty>
  );
  return (
    <>
      <PageHead title="Jobs" lead="Newest first. The list keeps itself up to date." />
      <Form class="card padded fields filters" onSubmit={() => navigate('jobs', draft)}>
        <TextField label="Store" {...bind('store')} />
        <TextField label="Terminal" {...bind('terminal')} />
        <TextField label="Reference" {...bind('reference')} />
        <Button type="submit" icon="filter">
          Filter
        </Button>
      </Form>
      <section class="card" aria-label="Jobs">
        <header>
          <Tabs
            label="Status"
            tabs={STATUSES}
            current={status}
            onChange={(to) => navigate('jobs', { ...filter, status: to })}
          />
        </header>
        <PagedTable list={list} columns={COLUMNS} empty={empty} />
      </section>
    </>
  );
}

function result(job: Job): VNode | string | undefined {
  if (job.status !== 'completed') return job.error?.message;
  const warnings = job.diagnostics.filter(({ severity }) => severity === 'warning').length;
  const undelivered = job.deliveries.some(({ state }) => state === 'failed');
  return (
    <span class="row-head">
      {count(job.receipts ?? 0, 'receipt')}
      {warnings > 0 && <Badge tone="warning">{count(warnings, 'warning')}</Badge>}
      {undelivered && <Badge tone="bad">Not delivered</Badge>}
    </span>
  );
}
