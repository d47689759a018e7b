/** What shows in place of content that is empty, on its way, or failed to come. */
import type { ComponentChildren, VNode } from 'preact';
import { ApiError } from '../api/client.js';
import type { Resource } from '../api/use-resource.js';
import { Button } from './button.js';
import { Icon } from './icon.js';
import type { IconName } from './icon.js';
import { Notice } from './notice.js';

interface EmptyProps {
  icon: IconName;
  title: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}

export function Empty({ icon, title, action, children }: EmptyProps): VNode {
  return (
    <div class="empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      <p>{children}</p>
      {action}
    </div>
  );
}

export function Failure({ title, error, onRetry }: { title: string; error: Error; onRetry(): void }): VNode {
  const retry = (
    <Button icon="retry" onClick={onRetry}>
      Try again
    </Button>
  );
  return (
    <div class="failure" role="alert">
      <Empty icon="alert" title={title} action={retry}>
        {error.message}
      </Empty>
    </div>
  );
}

export function Loading(): VNode {
  return (
    <div class="loading" role="status" aria-label="Loading">
      <span />
      <span />
      <span />
      <span />
    </div>
  );
}

interface LoadedProps<Data> {
  resource: Resource<Data>;
  failure?: string;
  children(data: Data): ComponentChildren;
}

export function Loaded<Data>({ resource, failure = 'This did not load', children }: LoadedProps<Data>): VNode {
  const { data, error, reload } = resource;
  if (error instanceof ApiError && error.status === 404) {
    return (
      <Empty icon="search" title="Not found">
        {error.message}
      </Empty>
    );
  }
  if (data === undefined) return error ? <Failure title={failure} error={error} onRetry={reload} /> : <Loading />;
  return (
    <>
      {error && <Notice tone="warning">This may be out of date. {error.message}</Notice>}
      {children(data)}
    </>
  );
}
