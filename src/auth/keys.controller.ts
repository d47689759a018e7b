import { Controller, Delete, Get, Header, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { JsonBody, Operation, pageSchema, QueryParams } from '../platform/index.js';
import type { Page } from '../platform/index.js';
import { SCOPES } from './caller.js';
import type { Caller } from './caller.js';
import { CurrentCaller, Needs } from './key-guard.js';
import { callerSchema, keyQuery, keyRequest, keySchema, newKeySchema } from './key-schemas.js';
import type { KeyQuery, KeyRequest, KeyView } from './key-schemas.js';
import { Keys } from './keys.js';

const ONE_KEY = { params: { id: 'The id of the key.' }, errors: { 404: 'There is no such key.' } };

@Controller('v1/keys')
@ApiTags('Access')
export class KeysController {
  constructor(private readonly keys: Keys) {}

  @Post()
  @Needs('admin')
  @Header('Cache-Control', 'no-store')
  @Operation({
    id: 'createKey',
    summary: 'Make an API key',
    description:
      '`ADMIN_KEY` makes keys for any tenant. Another key makes them for its own tenant, with scopes that it has itself.',
    responses: { 201: { description: 'The key, shown this once.', schema: newKeySchema } },
  })
  create(@CurrentCaller() caller: Caller, @JsonBody(keyRequest) body: KeyRequest): Promise<KeyView> {
    return this.keys.create(caller, body);
  }

  @Get()
  @Needs('admin')
  @Operation({
    id: 'listKeys',
    summary: 'List API keys',
    responses: { 200: { description: 'Keys, revoked ones too, newest first.', schema: pageSchema(keySchema) } },
    errors: { 404: "The tenant is not the caller's." },
  })
  list(@CurrentCaller() caller: Caller, @QueryParams(keyQuery) query: KeyQuery): Promise<Page<KeyView>> {
    return this.keys.list(caller, query);
  }

  @Get('current')
  @Needs(...SCOPES)
  @Operation({
    id: 'getCurrentKey',
    summary: 'Describe the key of this request',
    responses: { 200: { description: 'Its tenant and scopes.', schema: callerSchema } },
  })
  current(@CurrentCaller() caller: Caller): Caller {
    return caller;
  }

  @Get(':id')
  @Needs('admin')
  @Operation({
    id: 'getKey',
    summary: 'Get an API key',
    responses: { 200: { description: 'The key, without its secret.', schema: keySchema } },
    ...ONE_KEY,
  })
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<KeyView> {
    return this.keys.get(caller, id);
  }

  @Delete(':id')
  @Needs('admin')
  @Operation({
    id: 'revokeKey',
    summary: 'Revoke an API key',
    responses: { 204: { description: 'The key is refused from now on.' } },
    ...ONE_KEY,
  })
  revoke(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<void> {
    return this.keys.revoke(caller, id);
  }
}
