import type { VNode } from 'preact';
import type { Diagnostic } from '../api/shapes.js';
import { Badge } from '../ui/notice.js';
import { Empty } from '../ui/states.js';

interface Props {
  diagnostics: Diagnostic[];
  chosen?: Diagnostic;
  /** Makes each one a button. */
  onChoose?(diagnostic: Diagnostic): void;
}

export function Diagnostics({ diagnostics, chosen, onChoose }: Props): VNode {
  if (diagnostics.length === 0) {
    return (
      <Empty icon="check" title="No diagnostics">
        Every byte of the job was understood.
      </Empty>
    );
  }
  const Row = onChoose ? 'button' : 'div';
  return (
    <ul class="rows" aria-label="Diagnostics">
      {diagnostics.map((diagnostic, index) => (
        <li key={index}>
          <Row class="row" aria-current={diagnostic === chosen} onClick={onChoose && (() => onChoose(diagnostic))}>
            <span class="row-head">
              <Badge tone={diagnostic.severity === 'warning' ? 'warning' : 'neutral'}>{diagnostic.code}</Badge>
              <small>
                {diagnostic.severity} at byte {diagnostic.offset}
              </small>
            </span>
            {diagnostic.message}
          </Row>
        </li>
      ))}
    </ul>
  );
}
