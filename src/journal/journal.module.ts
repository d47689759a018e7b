import { Module } from '@nestjs/common';
import { ConversionModule } from '../conversion/index.js';
import { Log, Settings } from '../platform/index.js';
import { AuditController } from './audit.controller.js';
import { ChainWriter } from './chain-writer.js';
import { Checkpoints } from './checkpoints.js';
import { Exporter } from './export/exporter.js';
import { RecordFiles } from './export/record-files.js';
import { Journal } from './journal.js';
import { RecordsController } from './records.controller.js';
import { Retention } from './retention.js';
import { Search } from './search/search.js';
import { SigningKey } from './signing-key.js';
import { Verifier } from './verifier.js';

@Module({
  imports: [ConversionModule],
  // In this order, or `:id` would take `verify` and the other fixed paths.
  controllers: [AuditController, RecordsController],
  providers: [
    { provide: SigningKey, useFactory: SigningKey.load, inject: [Settings, Log] },
    ChainWriter,
    Checkpoints,
    Exporter,
    Journal,
    RecordFiles,
    Retention,
    Search,
    Verifier,
  ],
  exports: [Journal, Retention],
})
export class JournalModule {}
