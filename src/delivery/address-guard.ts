import { lookup } from 'node:dns';
import type { LookupAddress } from 'node:dns';
import { isIP } from 'node:net';
import type { LookupFunction } from 'node:net';
import ipaddr from 'ipaddr.js';
import { StartupError } from '../platform/index.js';

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/** One entry of WEBHOOK_ALLOW_HOSTS. */
interface Allowance {
  /** A host name, or `*.` and a domain. */
  name?: string;
  range?: [Address, number];
  port?: number;
}

/** The only part of IPv6 that is routed on the internet. */
const GLOBAL_IPV6 = ipaddr.parseCIDR('2000::/3');
/** An IPv6-only network reaches IPv4 hosts through this prefix. */
const NAT64 = ipaddr.parseCIDR('64:ff9b::/96');
const LOOPBACK = ['127.0.0.1', '::1'];

const RANGE_NAMES: Record<string, string> = {
  loopback: 'loopback',
  linkLocal: 'link-local',
  private: 'private',
  uniqueLocal: 'private',
  carrierGradeNat: 'private',
  multicast: 'multicast',
};

export class TargetRefusedError extends Error {
  override readonly name = 'TargetRefusedError';

  constructor(host: string, address: string) {
    const range = RANGE_NAMES[parse(address).range()] ?? 'reserved';
    // A name's address stays unsaid: it would tell a caller about the operator's network.
    const verb = isIP(host) ? 'is' : 'resolves to';
    super(`The webhook host ${host} ${verb} a ${range} address, and is not listed in WEBHOOK_ALLOW_HOSTS.`);
  }
}

/** Keeps webhooks out of the network that the service runs in. */
export class AddressGuard {
  private readonly allowances: Allowance[];

  constructor(allowedHosts: readonly string[]) {
    this.allowances = allowedHosts.map(parseAllowance);
  }

  /** Refuses what the URL alone gives away. It looks nothing up, since the answer could change before the call. */
  check(url: URL): void {
    const host = hostOf(url);
    if (isIP(host)) this.admit(url, [host]);
    else if (host === 'localhost' || host.endsWith('.localhost')) this.admit(url, LOOPBACK);
  }

  /** Those of a host's addresses that may be called. Throws if there are none. */
  admit(url: URL, addresses: string[]): string[] {
    const admitted = addresses.filter((address) => isPublic(parse(address)) || this.isListed(url, parse(address)));
    if (admitted.length === 0) throw new TargetRefusedError(hostOf(url), addresses[0]);
    return admitted;
  }

  /** The socket's own resolver. The addresses checked are the ones connected to, so DNS cannot swap them in between. */
  lookupFor(url: URL): LookupFunction {
    return (hostname, options, callback) => {
      lookup(hostname, { ...options, all: true }, (error, found) => {
        if (error) return callback(error, []);
        let admitted: LookupAddress[];
        try {
          const addresses = found.map(({ address }) => address);
          admitted = this.admit(url, addresses).map((address) => ({ address, family: isIP(address) }));
        } catch (refusal) {
          return callback(refusal as Error, []);
        }
        if (options.all) callback(null, admitted);
        else callback(null, admitted[0].address, admitted[0].family);
      });
    };
  }

  private isListed(url: URL, address: Address): boolean {
    const host = hostOf(url);
    const urlPort = Number(url.port) || (url.protocol === 'https:' ? 443 : 80);
    return this.allowances.some(({ name, range, port }) => {
      if (port !== undefined && port !== urlPort) return false;
      if (range) return range[0].kind() === address.kind() && address.match(range);
      return name?.startsWith('*.') ? host.endsWith(name.slice(1)) : host === name;
    });
  }
}

function isPublic(address: Address): boolean {
  return address.range() === 'unicast' && (address.kind() === 'ipv4' || address.match(GLOBAL_IPV6));
}

/** An IPv4 address that is written as IPv6 is judged as itself. */
function parse(text: string): Address {
  const address = ipaddr.process(text.replace(/%.*/, ''));
  const isTranslated = address.kind() === 'ipv6' && address.match(NAT64);
  return isTranslated ? ipaddr.fromByteArray(address.toByteArray().slice(12)) : address;
}

/** The URL parser has already put numeric hosts such as `0x7f.1` into their usual form. */
function hostOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$|\.+$/g, '');
}

function parseAllowance(entry: string): Allowance {
  if (ipaddr.isValidCIDR(entry)) return { range: ipaddr.parseCIDR(entry) };
  const [, wildcard = '', text, port] = /^(\*\.)?([^\s/:@*?#]+|\[.+\])(?::(\d{1,5}))?$/.exec(
    isIP(entry) === 6 ? `[${entry}]` : entry,
  ) ?? [''];
  if (!text || !URL.canParse(`http://${text}`)) {
    throw new StartupError(
      `WEBHOOK_ALLOW_HOSTS: ${JSON.stringify(entry)} is not a host name, an address or a range such as 10.1.0.0/16.`,
    );
  }
  const host = hostOf(new URL(`http://${text}`));
  const limit = port ? { port: Number(port) } : {};
  if (!isIP(host)) return { name: wildcard + host, ...limit };
  const address = parse(host);
  return { range: [address, address.toByteArray().length * 8], ...limit };
}
