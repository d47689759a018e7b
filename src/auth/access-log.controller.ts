import { Controller, Get } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { Operation, pageSchema, QueryParams } from '../platform/index.js';
import type { Page } from '../platform/index.js';
import { AccessLog, accessLogEntrySchema, accessLogQuery } from './access-log.js';
import type { AccessLogEntry, AccessLogQuery } from './access-log.js';
import type { Caller } from './caller.js';
import { CurrentCaller, Needs } from './key-guard.js';

@Controller('v1/access-log')
@ApiTags('Access')
export class AccessLogController {
  constructor(private readonly accessLog: AccessLog) {}

  @Get()
  @Needs('admin')
  @Operation({
    id: 'listAccessLog',
    summary: 'List the access log',
    description: 'Reads of source bytes, exports, purges, and changes of keys and settings.',
    responses: { 200: { description: 'Entries, newest first.', schema: pageSchema(accessLogEntrySchema) } },
    errors: { 404: "The tenant is not the caller's." },
  })
  list(
    @CurrentCaller() caller: Caller,
    @QueryParams(accessLogQuery) query: AccessLogQuery,
  ): Promise<Page<AccessLogEntry>> {
    return this.accessLog.list(caller, query);
  }
}
