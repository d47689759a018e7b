import { Module } from '@nestjs/common';
import { ConversionModule } from '../conversion/index.js';
import { DeliveryModule } from '../delivery/index.js';
import { JobsModule } from '../jobs/index.js';
import { JournalModule } from '../journal/index.js';
import { TerminalsModule } from '../terminals/index.js';
import { BatchExamples } from './batch-examples.js';
import { BatchItems } from './batch-items.js';
import { BatchOutputs } from './batch-outputs.js';
import { BatchRunner } from './batch-runner.js';
import { BatchStore } from './batch-store.js';
import { BatchesController } from './batches.controller.js';
import { Batches } from './batches.js';
import { Importer } from './importer.js';
import { Reprocessor } from './reprocessor.js';
import { StagedFiles } from './staged-files.js';
import { Unpacker } from './unpacker.js';

/** Imports archives of print jobs, and converts stored jobs again. */
@Module({
  imports: [ConversionModule, DeliveryModule, JobsModule, JournalModule, TerminalsModule],
  controllers: [BatchesController],
  providers: [
    BatchExamples,
    BatchItems,
    BatchOutputs,
    BatchRunner,
    BatchStore,
    Batches,
    Importer,
    Reprocessor,
    StagedFiles,
    Unpacker,
  ],
})
export class BatchesModule {}
