import { Module } from '@nestjs/common';
import { ConversionModule } from '../conversion/index.js';
import { JournalModule } from '../journal/index.js';
import { DeliveriesController } from './deliveries.controller.js';
import { Deliveries } from './deliveries.js';
import { DeliveryStore } from './delivery-store.js';
import { Dispatcher } from './dispatcher.js';
import { MailSender } from './mail-sender.js';
import { RecordCopies } from './record-copies.js';
import { WebhookSecretController } from './webhook-secret.controller.js';
import { WebhookSecrets } from './webhook-secrets.js';
import { WebhookSender } from './webhook-sender.js';

/** E-mail copies and webhooks. */
@Module({
  imports: [ConversionModule, JournalModule],
  controllers: [DeliveriesController, WebhookSecretController],
  providers: [Deliveries, DeliveryStore, Dispatcher, MailSender, RecordCopies, WebhookSecrets, WebhookSender],
  exports: [Deliveries],
})
export class DeliveryModule {}
