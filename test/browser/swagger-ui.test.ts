import { expect, it } from 'vitest';
import { useService } from '../support/service.js';
import { button, chooseFile, download, sees, useBrowser } from './browser.js';
import { receipt } from './jobs.js';

const service = useService();
const open = useBrowser(service);

it('converts a file from Swagger UI', async () => {
  const bytes = receipt('From Swagger UI \x82');
  const page = await open('/docs', { key: null });
  await page.getByRole('button', { name: 'Authorize', exact: true }).click();
  await page.locator('.auth-container input').fill(service.adminKey);
  await button(page, 'Apply credentials').click();
  await page.locator('.btn-done').click();

  const route = page.locator('#operations-Conversion-convert');
  await route.locator('.opblock-summary-control').click();
  await button(route, 'Try it out').click();
  await chooseFile(route, 'sale.bin', bytes);
  const format = route.locator('[data-param-name=format] select');
  await format.selectOption('txt');
  await button(route, 'Execute').click();
  await sees(route.locator('.live-responses-table'), 'From Swagger UI é');

  await format.selectOption('pdf');
  await button(route, 'Execute').click();
  const direct = await service.fetch('/v1/convert?format=pdf', { body: bytes });
  const file = await download(route.getByRole('link', { name: 'Download file' }));
  expect(file).toEqual({ name: 'receipt.pdf', bytes: Buffer.from(await direct.arrayBuffer()) });
});
