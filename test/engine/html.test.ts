import { describe, expect, it } from 'vitest';
import { render, renderEmail } from '../../src/engine/render/index.js';
import { across, documentOf, FLAG, picture, qrCode, receipt, run, specimen } from '../support/documents.js';
import { Pixels } from '../support/pixels.js';
import { scan } from '../support/scan.js';

const page = async (document, options = {}) =>
  Buffer.from(await render(document, { format: 'html', ...options })).toString();
const mail = async (document, options = {}) => (await renderEmail(document, options)).html;
const one = (...rows) => documentOf([receipt(rows)]);
const visibleText = (html) => html.replace(/<head>.*<\/head>|<[^>]*>/gs, '').replaceAll('&nbsp;', ' ');

describe.each([
  ['the web page', page],
  ['the mail body', mail],
])('%s', (_, html) => {
  it('keeps markup in a job, a title or a copy mark as text', async () => {
    const markup = `"'></title><script>x()</script>`;
    const document = one(markup, qrCode(markup), run(markup, {}, { rotation: 180 }));
    const output = await html(document, { title: markup, copyMark: markup });
    expect(output).not.toMatch(/<script|"'>/);
    expect(output.match(/&quot;&#39;&gt;&lt;\/title&gt;&lt;script&gt;/g)).toHaveLength(5);
  });

  it('refers to nothing outside itself', async () => {
    const output = await html(documentOf([specimen()]));
    expect(output).not.toMatch(/<script|<link|href=|url\(|@import|src="(?!data:|cid:)/);
  });

  it('holds real text with its columns', async () => {
    const output = await html(one([run('Total', { bold: true }), run('3.95', {}, { x: 120 })]));
    expect(visibleText(output)).toContain('Total     3.95');
    expect(output).not.toContain('<img');
  });

  it('shows the stripes of a picture as one image, and describes pictures and symbols', async () => {
    const sheet = receipt([picture(FLAG), picture(FLAG), 'Shop', qrCode('https://example.com')], { gap: 0 });
    const output = await html(documentOf([sheet]));
    expect(Array.from(output.matchAll(/alt="(.*?)"/g), ([, alt]) => alt)).toEqual([
      'Image',
      'QRCode https://example.com',
    ]);
  });
});

describe('the web page', () => {
  it('keeps the text of a line that it must show as a picture', async () => {
    const output = await page(one(across([picture(FLAG), run('Beside a logo')])));
    expect(output).toContain('<figcaption>Beside a logo</figcaption>');
  });
});

describe('the mail body', () => {
  it('attaches each picture once, under the content id that refers to it', async () => {
    const sheet = receipt([picture(FLAG), 'Shop', qrCode('mailed')]);
    const { html, images } = await renderEmail(documentOf([sheet, sheet]));
    const cids = images.map(({ cid }) => cid);
    expect(Array.from(html.matchAll(/src="cid:(.*?)"/g), ([, cid]) => cid)).toEqual([...cids, ...cids]);
    expect((await Pixels.of(images[0].png)).inkBounds()).toEqual({ x: 0, y: 0, width: 45, height: 30 });
    expect(await scan(images[1].png)).toEqual([{ format: 'QRCode', text: 'mailed' }]);
  });

  it('uses no styling that mail clients strip', async () => {
    expect(await mail(documentOf([specimen()]))).not.toMatch(/position:|transform:|var\(|calc\(|<svg|data:/);
  });
});
