import { Controller, Get, Param, Patch, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { z } from 'zod';
import { JsonBody, Operation, pageQuery, pageSchema, QueryParams } from '../platform/index.js';
import type { Page } from '../platform/index.js';
import type { Caller } from './caller.js';
import { CurrentCaller, Needs } from './key-guard.js';
import { settingsChange, tenantRequest, tenantSchema } from './tenant-schemas.js';
import type { SettingsChange, TenantRequest, TenantView } from './tenant-schemas.js';
import { Tenants } from './tenants.js';

const ONE_TENANT = {
  params: { name: 'The name of the tenant.' },
  errors: { 404: "There is no such tenant, or it is not the caller's." },
};

@Controller('v1/tenants')
@ApiTags('Access')
@Needs('admin')
export class TenantsController {
  constructor(private readonly tenants: Tenants) {}

  @Post()
  @Operation({
    id: 'createTenant',
    summary: 'Create a tenant',
    description: 'Only `ADMIN_KEY` may. Making a key for a new name does the same.',
    responses: { 201: { description: 'The tenant, with the default settings.', schema: tenantSchema } },
    errors: { 409: 'The name is taken.' },
  })
  create(@CurrentCaller() caller: Caller, @JsonBody(tenantRequest) body: TenantRequest): Promise<TenantView> {
    return this.tenants.create(caller, body.name);
  }

  @Get()
  @Operation({
    id: 'listTenants',
    summary: 'List tenants',
    description: '`ADMIN_KEY` sees all of them, and any other key its own.',
    responses: { 200: { description: 'Tenants by name.', schema: pageSchema(tenantSchema) } },
  })
  list(
    @CurrentCaller() caller: Caller,
    @QueryParams(pageQuery) query: z.output<typeof pageQuery>,
  ): Promise<Page<TenantView>> {
    return this.tenants.list(caller, query.limit, query.cursor);
  }

  @Get(':name')
  @Operation({
    id: 'getTenant',
    summary: "Get a tenant's settings",
    responses: { 200: { description: 'The tenant.', schema: tenantSchema } },
    ...ONE_TENANT,
  })
  get(@CurrentCaller() caller: Caller, @Param('name') name: string): Promise<TenantView> {
    return this.tenants.get(caller, name);
  }

  @Patch(':name')
  @Operation({
    id: 'updateTenant',
    summary: "Change a tenant's settings",
    description: 'Card masking, retention, legal hold and e-mail copies. A setting that is left out stays as it is.',
    responses: { 200: { description: 'The tenant after the change.', schema: tenantSchema } },
    ...ONE_TENANT,
  })
  update(
    @CurrentCaller() caller: Caller,
    @Param('name') name: string,
    @JsonBody(settingsChange) change: SettingsChange,
  ): Promise<TenantView> {
    return this.tenants.update(caller, name, change);
  }
}
