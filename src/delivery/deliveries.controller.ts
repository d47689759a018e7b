import { Controller, Get, Headers, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import { CurrentCaller, Needs } from '../auth/index.js';
import type { Caller } from '../auth/index.js';
import { JsonBody, Operation, pageSchema, QueryParams } from '../platform/index.js';
import type { Page } from '../platform/index.js';
import { Deliveries } from './deliveries.js';
import { deliveryQuery, deliverySchema, emailRequest } from './delivery-schemas.js';
import type { DeliveryQuery, DeliveryView, EmailRequest } from './delivery-schemas.js';
import { DeliveryStore } from './delivery-store.js';
import { RecordCopies } from './record-copies.js';

const DELIVERY_ID = { id: 'The id of the delivery.' };
const NOT_FOUND = { 404: 'There is no such delivery.' };

@Controller('v1')
@ApiTags('Deliveries')
export class DeliveriesController {
  constructor(
    private readonly deliveries: Deliveries,
    private readonly store: DeliveryStore,
    private readonly copies: RecordCopies,
  ) {}

  @Post('journal/:id/email')
  @Needs('submit')
  @Operation({
    id: 'emailRecord',
    summary: 'E-mail a copy of a journal record',
    description: 'The key needs the scope `read` as well, since the copy shows the record to whoever it names.',
    params: { id: 'The id of the record.' },
    headers: { 'Idempotency-Key': 'A repeat with the same key returns the first delivery, and sends nothing more.' },
    responses: { 202: { description: 'The delivery, which is sent in the background.', schema: deliverySchema } },
    errors: {
      400: 'The address is not valid, or `SMTP_URL` is not set.',
      404: 'There is no such record.',
      409: 'The idempotency key was used for another record or address.',
      410: "The record's content was purged.",
    },
  })
  email(
    @CurrentCaller() caller: Caller,
    @Param('id') recordId: string,
    @JsonBody(emailRequest) body: EmailRequest,
    @Headers('Idempotency-Key') idempotencyKey?: string,
  ): Promise<DeliveryView> {
    return this.copies.request(caller, recordId, body, idempotencyKey);
  }

  @Get('deliveries')
  @Needs('read')
  @Operation({
    id: 'listDeliveries',
    summary: 'List e-mails and webhook calls',
    description: 'With `state=failed`, those that were given up.',
    responses: { 200: { description: 'Deliveries, newest first.', schema: pageSchema(deliverySchema) } },
  })
  list(@CurrentCaller() caller: Caller, @QueryParams(deliveryQuery) query: DeliveryQuery): Promise<Page<DeliveryView>> {
    return this.store.list(caller.tenant, query);
  }

  @Get('deliveries/:id')
  @Needs('read', 'submit')
  @Operation({
    id: 'getDelivery',
    summary: 'Get a delivery',
    description: 'Its state, the number of attempts and the last error.',
    params: DELIVERY_ID,
    responses: { 200: { description: 'The delivery.', schema: deliverySchema } },
    errors: NOT_FOUND,
  })
  get(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<DeliveryView> {
    return this.store.get(caller.tenant, id);
  }

  @Post('deliveries/:id/retry')
  @Needs('submit')
  @Operation({
    id: 'retryDelivery',
    summary: 'Send a failed delivery again',
    description: 'It keeps its Message-ID or `webhook-id`, and gets the whole retry schedule afresh.',
    params: DELIVERY_ID,
    responses: { 202: { description: 'The delivery, pending again.', schema: deliverySchema } },
    errors: { ...NOT_FOUND, 409: 'The delivery has not failed, or its job has no receipt to send.' },
  })
  retry(@CurrentCaller() caller: Caller, @Param('id') id: string): Promise<DeliveryView> {
    return this.deliveries.retry(caller.tenant, id);
  }
}
