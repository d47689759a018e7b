/** Real Chromium for tests. A test fails if its page throws, breaks the content security policy or calls another host. */
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import type { Browser, BrowserContextOptions, Locator, Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import type { Client } from '../support/service.js';

export const DESKTOP = { viewport: { width: 1366, height: 860 } };
export const PHONE = { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true };

const PROGRAMS = ['chromium', 'chromium-browser', 'google-chrome'];
const QUIET = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-sync',
  '--no-pings',
  '--no-proxy-server',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

interface Visit extends BrowserContextOptions {
  /** Default: the admin key. Null stays signed out. */
  key?: string | null;
}

export function launchChromium() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const executablePath = PROGRAMS.flatMap((name) => folders.map((folder) => path.join(folder, name))).find(existsSync);
  if (!executablePath) throw new Error(`These tests need one of ${PROGRAMS.join(', ')} on PATH.`);
  return chromium.launch({ executablePath, args: QUIET });
}

/** Returns `open(address)`, which gives a signed-in page in a browser profile of its own. */
export function useBrowser(service: Client) {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());

  return async function open(address: string, { key = service.adminKey, ...options }: Visit = {}) {
    const context = await browser.newContext({ ...DESKTOP, baseURL: service.url, ...options });
    context.setDefaultTimeout(30_000);
    const faults: string[] = [];
    context.on('weberror', (error) => faults.push(error.error().message));
    context.on('dialog', (dialog) => void (faults.push(`A script said: ${dialog.message()}`), dialog.dismiss()));
    context.on('console', (message) => {
      // The browser also logs each refusal by the API, which the tests cause on purpose.
      if (message.type() === 'error' && !message.text().startsWith('Failed to load')) faults.push(message.text());
    });
    context.on('request', (request) => {
      const url = new URL(request.url());
      if (url.protocol !== 'data:' && url.origin !== service.url) faults.push(`A request went to ${url}`);
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });

    const page = await context.newPage();
    if (key !== null) {
      await page.goto(`/#key=${key}`);
      await page.getByRole('navigation').waitFor();
    }
    await page.goto(address);
    return page;
  };
}

export function button(within: Page | Locator, name: string | RegExp) {
  return within.getByRole('button', { name, exact: true });
}

export function field(within: Page | Locator, label: string) {
  return within.getByLabel(label, { exact: true });
}

/** Waits until the text shows. */
export function sees(within: Page | Locator, text: string | RegExp) {
  return within.getByText(text).filter({ visible: true }).first().waitFor();
}

export function chooseFile(within: Page | Locator, name: string, content: Uint8Array | string) {
  const file = { name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) };
  return within.locator('input[type=file]').setInputFiles(file);
}

export async function download(control: Locator) {
  const [file] = await Promise.all([control.page().waitForEvent('download'), control.click()]);
  return { name: file.suggestedFilename(), bytes: readFileSync(await file.path()) };
}
