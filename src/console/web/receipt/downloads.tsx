import type { VNode } from 'preact';
import type { Format } from '../api/shapes.js';
import { ActionButton } from '../ui/button.js';
import { Icon } from '../ui/icon.js';
import { saveFile } from '../ui/save-file.js';

export const FORMAT_NAMES: Record<Format, string> = { pdf: 'PDF', png: 'PNG', txt: 'Text', html: 'HTML', json: 'JSON' };

/** A button for each format. `stem` is the file's name without its extension. */
export function Downloads({ stem, load }: { stem: string; load(format: Format): Promise<Blob> }): VNode {
  return (
    <div class="downloads">
      <Icon name="download" />
      {Object.entries(FORMAT_NAMES).map(([format, name]) => (
        <ActionButton
          key={format}
          kind="quiet"
          label={`Download ${name}`}
          action={async () => saveFile(await load(format as Format), `${stem}.${format}`)}
        >
          {name}
        </ActionButton>
      ))}
    </div>
  );
}
