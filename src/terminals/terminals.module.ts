import { Module } from '@nestjs/common';
import { ConversionModule } from '../conversion/index.js';
import { TerminalEditor } from './terminal-editor.js';
import { TerminalsController } from './terminals.controller.js';
import { Terminals } from './terminals.js';

@Module({
  imports: [ConversionModule],
  controllers: [TerminalsController],
  providers: [Terminals, TerminalEditor],
  exports: [Terminals, TerminalEditor],
})
export class TerminalsModule {}
