export { BatchesModule } from './batches.module.js';
export type { BatchView, ItemView } from './batch-schemas.js';
