import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { interpret, render, renderEmail } from '../../src/engine/index.js';
import { scan } from '../support/scan.js';
import { launchChromium } from './browser.js';

const DOCUMENT = interpret(readFileSync(new URL('../../bench/inputs/typical.bin', import.meta.url)));
const PRICES = ['5.49', '11.49', '116.18', '124.60', '140.00'];

const webPage = async () => Buffer.from(await render(DOCUMENT, { format: 'html' })).toString();
async function mailBody() {
  const { html, images } = await renderEmail(DOCUMENT);
  const asData = (png) => `data:image/png;base64,${Buffer.from(png).toString('base64')}`;
  return images.reduce((body, { cid, png }) => body.replaceAll(`cid:${cid}`, asData(png)), html);
}

let browser;
beforeAll(async () => void (browser = await launchChromium()));
afterAll(() => browser?.close());

describe.each([
  ['the web page', webPage, 320],
  ['the web page', webPage, 1280],
  ['the mail body', mailBody, 320],
  ['the mail body', mailBody, 600],
  ['the mail body without its style sheet', async () => (await mailBody()).replace(/<style>.*<\/style>/s, ''), 360],
])('%s', (_, html, width) => {
  it(`fits ${width} pixels, with its prices in line, its text readable and its codes scanning`, async () => {
    const page = await browser.newPage({ viewport: { width, height: 700 }, deviceScaleFactor: width < 600 ? 3 : 1.5 });
    await page.setContent(await html());
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);

    const edges = await page.evaluate(rightEdges, PRICES);
    expect(edges).toHaveLength(PRICES.length);
    expect(Math.max(...edges) - Math.min(...edges)).toBeLessThan(1.5);
    expect(Math.max(...edges)).toBeLessThan(width);

    expect(await page.locator('body').ariaSnapshot()).toMatch(/LARKFIELD GROCER.*TOTAL\s+124\.60.*img "QRCode https:/s);
    expect(await scan(await page.screenshot({ fullPage: true }))).toEqual(
      expect.arrayContaining(DOCUMENT.receipts[0].barcodes),
    );
    await page.close();
  });
});

/** Runs in the page. */
function rightEdges(endings) {
  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const edges = [];
  while (walker.nextNode()) {
    if (!endings.includes(walker.currentNode.data.split(/\s/).at(-1))) continue;
    const range = document.createRange();
    range.selectNode(walker.currentNode);
    edges.push(range.getBoundingClientRect().right);
  }
  return edges;
}
