/** Pages live after the `#`, so the service has one page to serve and a link never collides with an API route. */
import { useEffect, useState } from 'preact/hooks';
import { queryString } from './api/client.js';
import type { Query } from './api/client.js';

export interface Route {
  /** `#/jobs/42` gives `['jobs', '42']`. */
  path: string[];
  query: Record<string, string | undefined>;
}

export function useRoute(): Route {
  const [route, setRoute] = useState(currentRoute);
  useEffect(() => {
    const follow = () => setRoute(currentRoute());
    follow();
    addEventListener('hashchange', follow);
    return () => removeEventListener('hashchange', follow);
  }, []);
  return route;
}

export function link(path: string, query: Query = {}): string {
  return `#/${path}${queryString(query)}`;
}

export function navigate(path: string, query: Query = {}): void {
  location.hash = link(path, query);
}

function currentRoute(): Route {
  const [, path = '', query = ''] = /^#\/([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { path: path.split('/').filter(Boolean), query: Object.fromEntries(new URLSearchParams(query)) };
}
