import { isIP } from 'node:net';
import ipaddr from 'ipaddr.js';
import { DEFAULT_TENANT, tenantName } from '../auth/index.js';
import { StartupError } from '../platform/index.js';
import { tillName } from '../terminals/index.js';

export interface Till {
  tenant: string;
  store?: string;
  terminal: string;
}

interface Rule extends Omit<Till, 'terminal'> {
  range: [ipaddr.IPv4 | ipaddr.IPv6, number];
  terminal?: string;
}

const LOOPBACK_RULES = [`127.0.0.0/8=${DEFAULT_TENANT}`, `::1=${DEFAULT_TENANT}`];

/** Says whose till prints from an address. The printer port has no login, so this is all its access control. */
export class SourceMap {
  /** The narrowest range first. Among equals, the operator's rules come before the built-in ones. */
  private readonly rules: Rule[];

  /** Each entry is `ADDRESS[/BITS]=TENANT[/STORE[/TERMINAL]]`. */
  constructor(entries: readonly string[]) {
    this.rules = [...entries, ...LOOPBACK_RULES].map(parseRule).toSorted((a, b) => b.range[1] - a.range[1]);
  }

  get tenants(): string[] {
    return [...new Set(this.rules.map((rule) => rule.tenant))];
  }

  /** Undefined for an address that may not print. A rule without a terminal names each till by its address. */
  tillAt(remoteAddress: string): Till | undefined {
    const address = ipaddr.process(remoteAddress.replace(/%.*/, ''));
    const rule = this.rules.find(({ range }) => range[0].kind() === address.kind() && address.match(range));
    return rule && { tenant: rule.tenant, store: rule.store, terminal: rule.terminal ?? address.toString() };
  }
}

function parseRule(entry: string): Rule {
  const refuse = (why: string): Error =>
    new StartupError(`RAW_SOURCES: ${JSON.stringify(entry)} ${why}. Write ADDRESS=TENANT/STORE/TERMINAL.`);

  const [source, destination, ...extra] = entry.split('=').map((part) => part.trim());
  if (destination === undefined || extra.length > 0) throw refuse('needs exactly one "="');
  const [address, bits = isIP(address) === 4 ? 32 : 128, ...extraBits] = source.split('/');
  if (!isIP(address) || extraBits.length > 0 || !ipaddr.isValidCIDR(`${address}/${bits}`)) {
    throw refuse('does not start with an IP address or a range such as 10.0.2.0/24');
  }
  const [tenant, store, terminal, ...extraNames] = destination.split('/').map((name) => name.trim() || undefined);
  if (!tenant || !tenantName.safeParse(tenant).success) throw refuse('has no valid tenant name');
  if (extraNames.length > 0) throw refuse('has more than three names');
  const fault = [store, terminal].map((name) => tillName.optional().safeParse(name).error).find(Boolean);
  if (fault) throw refuse(`has a store or terminal that is not valid: ${fault.issues[0].message}`);
  return { range: ipaddr.parseCIDR(`${address}/${bits}`), tenant, store, terminal };
}
