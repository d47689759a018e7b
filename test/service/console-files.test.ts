import { describe, expect, it } from 'vitest';
import { useService } from '../support/service.js';

const service = useService();
const get = (route, headers = {}) => service.fetch(route, { key: null, headers });

describe("the console's files", () => {
  it('come without a key, under a policy that allows nothing inline and no other origin', async () => {
    const page = await get('/');
    expect(page.headers.get('content-type')).toBe('text/html; charset=utf-8');
    const policy = page.headers.get('content-security-policy');
    expect(policy).toMatch(/^default-src 'none'; script-src 'self';/);
    expect(policy).not.toMatch(/unsafe|\*|http|data:/);

    const linked = [...(await page.text()).matchAll(/(?:href|src)="([^"]+)"/g)].map(([, address]) =>
      get(`/${address}`),
    );
    const types = (await Promise.all(linked)).map(({ headers }) => headers.get('content-type').split(';')[0]);
    expect(types).toEqual(['image/svg+xml', 'text/css', 'text/javascript']);
  });

  it('are not sent again while they are unchanged', async () => {
    const etag = (await get('/console/main.js')).headers.get('etag');
    expect((await get('/console/main.js', { 'If-None-Match': etag, 'Cache-Control': 'max-age=0' })).status).toBe(304);
    expect((await get('/console/console.css', { 'If-None-Match': etag, 'Cache-Control': 'max-age=0' })).status).toBe(
      200,
    );
  });

  it('are only those of the bundle', async () => {
    for (const name of ['none.js', '..%2Fconsole.module.js', 'constructor']) {
      expect((await get(`/console/${name}`)).status).toBe(404);
    }
  });
});
