import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { queryString } from '../api/client.js';
import { navigate } from '../router.js';
import type { Route } from '../router.js';
import { Button } from '../ui/button.js';
import { Checkbox, Form, SelectField, TextField, useFields } from '../ui/fields.js';
import { Icon } from '../ui/icon.js';
import { Badge } from '../ui/notice.js';

const FILTERS = [
  'store',
  'terminal',
  'reference',
  'jobId',
  'kind',
  'from',
  'to',
  'order',
  'includeSuperseded',
] as const;
const KINDS = { '': 'Any', receipt: 'Receipt', 'electronic-journal': 'Electronic journal' };

export type Search = Record<'q' | (typeof FILTERS)[number], string>;

export function searchOf(query: Route['query']): Search {
  return Object.fromEntries(['q', ...FILTERS].map((name) => [name, query[name] ?? ''])) as Search;
}

/** `onRepeat` is called when the search is the one already in the address. */
export function SearchForm({ search, onRepeat }: { search: Search; onRepeat(): void }): VNode {
  const [draft, bind, setDraft] = useFields(search);
  const filters = FILTERS.filter((name) => search[name]).length;
  const [open, setOpen] = useState(filters > 0);
  useLayoutEffect(() => setDraft(search), [queryString(search)]);
  const submit = () => (queryString(draft) === queryString(search) ? onRepeat() : navigate('journal', draft));
  // A link may carry a time of day, which a date field would hide.
  const dayType = (value: string) => (/^(\d{4}-\d\d-\d\d)?$/.test(value) ? 'date' : 'text');

  return (
    <Form class="card padded stack search" onSubmit={submit}>
      <div class="search-row">
        <label>
          <Icon name="search" />
          <input
            type="search"
            aria-label="Search the journal"
            placeholder="Words, an amount, part of a number or a bar code"
            value={draft.q}
            onInput={(event) => bind('q').onChange(event.currentTarget.value)}
          />
        </label>
        <Button icon="filter" expanded={open} onClick={() => setOpen(!open)}>
          <span class="roomy">Filters</span>
          {filters > 0 && <Badge tone="good">{filters}</Badge>}
        </Button>
        <Button kind="primary" type="submit">
          Search
        </Button>
      </div>
      {open && (
        <>
          <div class="fields">
            <TextField label="Store" {...bind('store')} />
            <TextField label="Terminal" {...bind('terminal')} />
            <TextField label="Reference" {...bind('reference')} />
            <TextField label="Job id" {...bind('jobId')} />
            <TextField label="From (UTC)" type={dayType(search.from)} {...bind('from')} />
            <TextField label="To (UTC)" type={dayType(search.to)} {...bind('to')} />
            <SelectField label="Kind" choices={KINDS} {...bind('kind')} />
            <SelectField label="Order" choices={{ '': 'Newest first', asc: 'Oldest first' }} {...bind('order')} />
          </div>
          <Checkbox
            label="Include superseded versions"
            checked={draft.includeSuperseded === 'true'}
            onChange={(on) => navigate('journal', { ...draft, includeSuperseded: on || undefined })}
          />
        </>
      )}
    </Form>
  );
}
