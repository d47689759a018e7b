import type { FileDigest } from '../format/manifest.js';
import type { Findings } from './findings.js';
import type { ZipMember } from './zip-reader.js';

/**
 * Compares the files that an export should hold with those that it does.
 * An untouched export has them in nearly the order of its records, so few wait in memory.
 */
export class FileCheck {
  checked = 0;
  private readonly waiting = new Map<string, ZipMember>();

  constructor(
    private readonly members: AsyncIterator<ZipMember>,
    private readonly findings: Findings,
  ) {}

  async expect({ path, sha256 }: FileDigest): Promise<void> {
    const member = await this.take(path);
    this.checked++;
    if (member && (await member.sha256()) === sha256) return;
    if (member) this.findings.add('changed', path, 'Its bytes do not match their hash.');
    else this.findings.add('removed', path, 'The file is missing.');
  }

  async reportTheRest(): Promise<void> {
    await this.take(undefined);
    for (const path of this.waiting.keys()) this.findings.add('added', path, 'Nothing in the export lists this file.');
  }

  private async take(path: string | undefined): Promise<ZipMember | undefined> {
    while (path === undefined || !this.waiting.has(path)) {
      const next = await this.members.next();
      if (next.done) return undefined;
      if (this.waiting.has(next.value.path)) this.findings.add('added', next.value.path, 'The zip holds it twice.');
      else this.waiting.set(next.value.path, next.value);
    }
    const member = this.waiting.get(path);
    this.waiting.delete(path);
    return member;
  }
}
