import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { Response } from 'express';
import { CurrentCaller, Needs } from '../auth/index.js';
import type { Caller } from '../auth/index.js';
import { formatParam, OUTPUT_CONTENT, parseFormat, sendOutput, StoredJobs } from '../conversion/index.js';
import { Operation, pageSchema, QueryParams } from '../platform/index.js';
import type { Page } from '../platform/index.js';
import { Journal, sheetOf } from './journal.js';
import type { Lineage } from './journal.js';
import type { JournalRecord } from './record-rows.js';
import { foundRecordSchema, recordDetailSchema, recordOutputQuery, searchQuery } from './schemas.js';
import type { RecordOutputQuery, SearchQuery } from './schemas.js';
import { Search } from './search/search.js';

const RECORD_ID = 'The id of the record.';
const NO_RECORD = 'There is no such record.';

@Controller('v1/journal')
@ApiTags('Journal')
@Needs('read')
export class RecordsController {
  constructor(
    private readonly journal: Journal,
    private readonly search: Search,
    private readonly storedJobs: StoredJobs,
  ) {}

  @Get()
  @Operation({
    id: 'searchJournal',
    summary: 'List and search records',
    description:
      'One record stands for one receipt. Every word of `q` must occur, whole or as a fragment; ' +
      'no character in it has a special meaning.',
    responses: { 200: { description: 'Records by the time of printing.', schema: pageSchema(foundRecordSchema) } },
  })
  list(@CurrentCaller() caller: Caller, @QueryParams(searchQuery) query: SearchQuery): Promise<Page<JournalRecord>> {
    return this.search.page(caller.tenant, query);
  }

  @Get(':id')
  @Operation({
    id: 'getRecord',
    summary: 'Get a record',
    params: { id: RECORD_ID },
    responses: { 200: { description: 'The record, with its other revisions.', schema: recordDetailSchema } },
    errors: { 404: NO_RECORD },
  })
  async get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<JournalRecord & Lineage> {
    const record = await this.journal.get(caller.tenant, id);
    return { ...record, ...(await this.journal.lineage(record)) };
  }

  @Get(':id/outputs/:format')
  @Operation({
    id: 'getRecordOutput',
    summary: 'Render a record',
    description: 'Renders this one receipt from the source, with the options and the printer memory of its revision.',
    params: { id: RECORD_ID, format: formatParam },
    responses: { 200: { description: 'The receipt.', content: OUTPUT_CONTENT } },
    errors: { 404: NO_RECORD, 410: 'Its content has been purged.', 413: 'The receipt is past a limit of the format.' },
  })
  async output(
    @CurrentCaller() caller: Caller,
    @Param('id') id: string,
    @Param('format') formatName: string,
    @QueryParams(recordOutputQuery) query: RecordOutputQuery,
    @Res() response: Response,
  ): Promise<void> {
    const format = parseFormat(formatName);
    const record = await this.journal.get(caller.tenant, id);
    const bytes = await this.storedJobs.render(record, {
      ...query,
      ...sheetOf(record),
      format,
      date: record.printedAt,
    });
    sendOutput(response, bytes, format, record.id);
  }
}
