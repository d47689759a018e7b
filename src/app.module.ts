import { Module } from '@nestjs/common';
import { AuthModule } from './auth/index.js';
import { ConversionModule } from './conversion/index.js';

/** Every role loads every module. `Service` adds the platform. */
@Module({
  // prettier-ignore
  imports: [
    AuthModule,
    ConversionModule,
  ],
})
export class AppModule {}
