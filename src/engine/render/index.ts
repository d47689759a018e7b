/** Turns a Document into a file. The heavier back ends load on first use, which keeps start-up short. */
import type { Document } from '../document.js';
import type { RenderOptions } from '../options.js';
import { OptionError } from '../errors.js';
import { renderJson } from './json.js';
import { selectRoll } from './roll.js';
import { renderText } from './text.js';

export { sheetText } from './text.js';

const png = lazy(() => import('./png.js'));

export async function render(document: Document, options: RenderOptions): Promise<Uint8Array> {
  const roll = selectRoll(document, options);
  switch (options.format) {
    case 'txt':
      return Buffer.from(renderText(roll));
    case 'json':
      return Buffer.from(renderJson(document, roll, options));
    case 'png':
      return (await png()).renderPng(roll, options.scale);
    default:
      throw new OptionError('format', `There is no renderer for ${options.format}.`);
  }
}

/** Even for a loaded module, `import()` costs a tenth of a receipt's conversion. */
function lazy<Module>(load: () => Promise<Module>): () => Promise<Module> {
  let module: Promise<Module> | undefined;
  return () => (module ??= load());
}
