import type { ComponentChildren, VNode } from 'preact';
import type { List } from '../api/use-list.js';
import { Button } from './button.js';
import { Loaded } from './states.js';

/** Each column's heading, with what it shows of an item. */
export type Columns<Item> = Record<string, (item: Item) => ComponentChildren>;

/** On a phone each row becomes a card, so every cell carries its heading. */
export function Table<Item>({ items, columns }: { items: Item[]; columns: Columns<Item> }): VNode {
  const cells = Object.entries(columns);
  return (
    <table class="table">
      <thead>
        <tr>
          {cells.map(([heading]) => (
            <th key={heading} scope="col" data-heading={heading}>
              {heading}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {items.map((item, row) => (
          <tr key={(item as { id?: string }).id ?? row}>
            {cells.map(([heading, show]) => (
              <td key={heading} data-heading={heading}>
                {show(item)}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

interface PagedProps<Item> {
  list: List<Item>;
  empty: VNode;
  children(items: Item[]): VNode;
}

export function Paged<Item>({ list, empty, children }: PagedProps<Item>): VNode {
  const { page, next, previous } = list;
  return (
    <Loaded resource={list}>
      {({ items }) => (
        <div class="paged" aria-busy={list.loading}>
          {items.length > 0 ? children(items) : empty}
          {(next || previous) && (
            <div class="pager">
              <Button icon="back" label="Previous page" disabled={!previous} onClick={previous} />
              <span>Page {page}</span>
              <Button icon="forward" label="Next page" disabled={!next} onClick={next} />
            </div>
          )}
        </div>
      )}
    </Loaded>
  );
}

export function PagedTable<Item>(props: { list: List<Item>; empty: VNode; columns: Columns<Item> }): VNode {
  return <Paged {...props}>{(items) => <Table items={items} columns={props.columns} />}</Paged>;
}
