export { TerminalEditor } from './terminal-editor.js';
export { TerminalsModule } from './terminals.module.js';
export { Terminals } from './terminals.js';
export { hasTill, label, tillArrays, tillKey, tillName } from './till.js';
export type { Till } from './till.js';
