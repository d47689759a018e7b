import { Module } from '@nestjs/common';
import { ConsoleController } from './console.controller.js';

/** Serves the pages that scripts/build-console.mjs makes from web/. They use nothing but the public API. */
@Module({ controllers: [ConsoleController] })
export class ConsoleModule {}
