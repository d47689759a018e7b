import { useState } from 'preact/hooks';
import { useSession } from '../session/session.js';
import { queryString } from './client.js';
import type { Query } from './client.js';
import type { Page } from './shapes.js';
import { useResource } from './use-resource.js';
import type { Resource } from './use-resource.js';

const PAGE_SIZE = 25;

export interface List<Item> extends Resource<Page<Item>> {
  /** Counted from 1. */
  page: number;
  next?: () => void;
  previous?: () => void;
}

/** One page of a list at a time. A change of the query goes back to the first. */
export function useList<Item>(path: string, query: Query = {}, live = false): List<Item> {
  const { api } = useSession();
  const address = path + queryString(query);
  const [trail, setTrail] = useState({ address, cursors: [] as string[] });
  if (trail.address !== address) setTrail({ address, cursors: [] });
  const cursors = trail.address === address ? trail.cursors : [];
  const cursor = cursors.at(-1);

  const resource = useResource(
    (signal) => api.json<Page<Item>>(path, { query: { ...query, limit: PAGE_SIZE, cursor }, signal }),
    [address, cursor, live],
    () => live,
  );
  const nextCursor = resource.data?.nextCursor;
  const turnTo = (turned: string[]) => () => {
    if (!resource.loading && nextCursor !== cursor) setTrail({ address, cursors: turned });
  };
  return {
    ...resource,
    page: cursors.length + 1,
    next: nextCursor ? turnTo([...cursors, nextCursor]) : undefined,
    previous: cursor ? turnTo(cursors.slice(0, -1)) : undefined,
  };
}
