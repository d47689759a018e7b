import { describe, expect, it } from 'vitest';
import { SourceMap } from '../../src/ingest/source-map.js';

describe('the sources of the printer port', () => {
  const sources = new SourceMap([
    '10.0.0.0/8=chain',
    '10.0.2.0/24 = chain/quay',
    '10.0.2.21=chain/quay/till 1',
    'fd00::/8=cafe//front',
    '127.0.0.9=cafe',
  ]);

  it.each([
    ['10.0.2.21', { tenant: 'chain', store: 'quay', terminal: 'till 1' }],
    ['::ffff:10.0.2.22', { tenant: 'chain', store: 'quay', terminal: '10.0.2.22' }],
    ['10.9.9.9', { tenant: 'chain', terminal: '10.9.9.9' }],
    ['fd00::7%eth0', { tenant: 'cafe', terminal: 'front' }],
    ['127.0.0.9', { tenant: 'cafe', terminal: '127.0.0.9' }],
    ['127.0.0.1', { tenant: 'default', terminal: '127.0.0.1' }],
    ['::1', { tenant: 'default', terminal: '::1' }],
    ['192.168.1.5', undefined],
    ['fe80::1', undefined],
  ])('maps %s by the narrowest rule', (address, till) => expect(sources.tillAt(address)).toEqual(till));

  it('lets a rule replace the one for loopback', () => {
    expect(new SourceMap(['127.0.0.0/8=cafe']).tillAt('127.0.0.1').tenant).toBe('cafe');
  });

  it.each([
    ['10.0.0.1', /one "="/],
    ['till.test=cafe', /IP address/],
    ['10.1=cafe', /IP address/],
    ['10.0.0.0/33=cafe', /IP address/],
    ['10.0.0.0/=cafe', /IP address/],
    ['10.0.0.1=', /tenant/],
    ['10.0.0.1=my cafe', /tenant/],
    [`10.0.0.1=cafe/quay/${'x'.repeat(300)}`, /store or terminal/],
    ['10.0.0.1=a/b/c/d', /three names/],
  ])('refuses the rule %j', (rule, cause) => expect(() => new SourceMap([rule])).toThrow(cause));
});
