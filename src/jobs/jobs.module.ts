import { Module } from '@nestjs/common';
import { ConversionModule } from '../conversion/index.js';
import { DeliveryModule } from '../delivery/index.js';
import { JournalModule } from '../journal/index.js';
import { TerminalsModule } from '../terminals/index.js';
import { Backlog } from './backlog.js';
import { BulkJobs } from './bulk-jobs.js';
import { ConvertController } from './convert.controller.js';
import { DirectConversion } from './direct-conversion.js';
import { JobArchive } from './job-archive.js';
import { JobConverter } from './job-converter.js';
import { JobIntake } from './job-intake.js';
import { JobLeases } from './job-leases.js';
import { JobMetrics } from './job-metrics.js';
import { JobQueue } from './job-queue.js';
import { JobReader } from './job-reader.js';
import { JobRetention } from './job-retention.js';
import { JobStore } from './job-store.js';
import { JobWaiter } from './job-waiter.js';
import { JobWorker } from './job-worker.js';
import { JobsController } from './jobs.controller.js';

/**
 * A live job's path: JobIntake commits it, JobQueue wakes a JobWorker, which claims it (JobLeases),
 * converts it (JobConverter) and ends it in one transaction (JobArchive). BulkJobs shares the last two steps.
 */
@Module({
  imports: [ConversionModule, TerminalsModule, JournalModule, DeliveryModule],
  controllers: [ConvertController, JobsController],
  providers: [
    Backlog,
    BulkJobs,
    DirectConversion,
    JobArchive,
    JobConverter,
    JobIntake,
    JobLeases,
    JobMetrics,
    JobQueue,
    JobReader,
    JobRetention,
    JobStore,
    JobWaiter,
    JobWorker,
  ],
  exports: [BulkJobs, JobIntake, JobStore],
})
export class JobsModule {}
