import { Module } from '@nestjs/common';
import { AuthModule } from './auth/index.js';
import { ConversionModule } from './conversion/index.js';
import { JournalModule } from './journal/index.js';

/** Every role loads every module. `Service` adds the platform. */
@Module({
  // prettier-ignore
  imports: [
    AuthModule,
    ConversionModule,
    JournalModule,
  ],
})
export class AppModule {}
