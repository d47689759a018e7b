import { describe, expect, it } from 'vitest';
import { useService } from '../support/service.js';
import { button, chooseFile, download, sees, useBrowser } from './browser.js';
import { receipt } from './jobs.js';

const RECEIPT = receipt('From Swagger UI \x82');

const service = useService();
const open = useBrowser(service);

async function authorize() {
  const page = await open('/docs', { key: null });
  await button(page, 'Authorize').click();
  await page.locator('.auth-container input').fill(service.adminKey);
  await button(page, 'Apply credentials').click();
  await page.locator('.btn-done').click();
  return page;
}

async function tryOut(page, operationId) {
  const route = page.locator(`.opblock[id$="-${operationId}"]`);
  await route.locator('.opblock-summary-control').click();
  await button(route, 'Try it out').click();
  return route;
}

describe('Swagger UI', () => {
  it('converts a file', async () => {
    const route = await tryOut(await authorize(), 'convert');
    await chooseFile(route, 'sale.bin', RECEIPT);
    const format = route.locator('[data-param-name=format] select');
    await format.selectOption('txt');
    await button(route, 'Execute').click();
    await sees(route.locator('.live-responses-table'), 'From Swagger UI é');

    await format.selectOption('pdf');
    await button(route, 'Execute').click();
    const direct = await service.fetch('/v1/convert?format=pdf', { body: RECEIPT });
    const file = await download(route.getByRole('link', { name: 'Download file' }));
    expect(file).toEqual({ name: 'receipt.pdf', bytes: Buffer.from(await direct.arrayBuffer()) });
  });

  it('sends no example as a value that nobody entered', async () => {
    const page = await authorize();
    const submit = await tryOut(page, 'submitJob');
    await chooseFile(submit, 'sale.bin', RECEIPT);
    await button(submit, 'Execute').click();
    expect(await submit.locator('.request-url pre').innerText()).toBe(`${service.url}/v1/jobs`);

    const search = await tryOut(page, 'searchJournal');
    await button(search, 'Execute').click();
    expect(await search.locator('.request-url pre').innerText()).not.toMatch(/\b(q|store|terminal|from|to)=/);
  });
});
