import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { useService } from '../support/service.js';
import { button, chooseFile, field, sees, useBrowser } from './browser.js';

const service = useService();
const open = useBrowser(service);

describe('the Settings page', () => {
  it("sets a terminal's defaults and logo, which then print", async () => {
    const print = async () => {
      const body = Buffer.from('\x1b@\x1cp\x01\x00\xd5\n', 'latin1');
      return (await service.fetch('/v1/convert?format=txt&store=soho&terminal=bar%2F1', { body })).text();
    };
    const page = await open('/#/settings');
    await button(page, 'Add a terminal').click();
    await field(page, 'Store').fill('soho');
    await field(page, 'Terminal').fill('bar/1');
    await page.keyboard.press('Enter');
    await field(page, 'Code page').selectOption('cp858');
    await button(page, 'Save').click();
    await sees(page, 'The defaults are saved.');

    await button(page, 'Upload a logo').click();
    await chooseFile(
      page,
      'logo.png',
      await sharp({ create: { width: 64, height: 32, channels: 3, background: 'black' } })
        .png()
        .toBuffer(),
    );
    await button(page, 'Upload').click();
    await page.getByRole('img', { name: 'The logo in nv-image:1' }).waitFor();
    expect(await print()).toMatch(/\[image\]\s+€/);

    await button(page, 'Remove nv-image:1').click();
    await button(page, 'Remove').click();
    await sees(page, 'Nothing is stored');
    expect(await print()).not.toContain('[image]');

    await button(page, 'Delete').click();
    await button(page.getByRole('dialog'), 'Delete').click();
    await sees(page, 'No terminals yet');
  });

  it('makes a key by keyboard alone, shows it once, and revokes it', async () => {
    const page = await open('/#/settings/keys');
    const { keyboard } = page;
    await button(page, 'Make a key').press('Enter');
    await field(page, 'Name').waitFor();
    await keyboard.type('Auditor');
    for (const key of ['Tab', 'Tab', 'Tab', 'Space', 'Enter']) await keyboard.press(key);
    const key = await page.locator('.secret').innerText();
    expect((await service.json('/v1/keys/current', { key })).body.scopes).toEqual(['read']);
    await keyboard.press('Escape');
    await page.getByRole('dialog').waitFor({ state: 'detached' });
    expect(await page.content()).not.toContain(key);
    expect(await page.locator(':focus').innerText()).toBe('Make a key');

    await button(page, 'Revoke Auditor').click();
    await button(page, 'Revoke').click();
    await sees(page, 'Revoked');
    expect((await service.fetch('/v1/keys/current', { key })).status).toBe(401);
    await button(page, 'Access log').click();
    await sees(page, 'key.revoke');
  });

  it('saves only the tenant settings that were edited, and warns before a purge', async () => {
    const page = await open('/#/settings/tenant');
    await field(page, 'Days to keep records').fill('3650');
    await sees(page, 'purged for good');
    await field(page, 'Sender').fill('not an address');
    await button(page, 'Save').click();
    expect(await page.getByRole('alert').innerText()).toContain('must be one address');

    await service.fetch('/v1/tenants/default', { method: 'PATCH', json: { legalHold: true } });
    await field(page, 'Sender').fill('shop@example.com');
    await button(page, 'Save').click();
    await sees(page, 'The settings are saved.');
    const saved = { retentionDays: 3650, mailFrom: 'shop@example.com', legalHold: true };
    expect((await service.json('/v1/tenants/default')).body).toMatchObject(saved);
    await page.getByRole('checkbox', { name: /Legal hold/, checked: true }).waitFor();
  });
});
