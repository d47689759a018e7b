import { describe, expect, it } from 'vitest';
import { inspect } from '../../src/engine/index.js';
import { counted, job } from '../support/notation.js';

describe('inspect', () => {
  it('lists each command with its offset, bytes, meaning and place', () => {
    const { commands } = inspect(
      job('ESC a 1 "caf" 0x82 LF', counted('GS ( k', '49 67 4'), 'ESC 0x7f GS V 1 GS v "0"'),
    );
    expect(commands).toEqual([
      { offset: 0, length: 3, bytes: '1B 61 01', name: 'ESC a', meaning: 'Select justification: 1', effect: 'setting' },
      {
        offset: 3,
        length: 4,
        bytes: '63 61 66 82',
        name: 'text',
        meaning: 'café',
        effect: 'text',
        place: { receipt: 1, x: 264, y: 0, width: 48, height: 24 },
      },
      { offset: 7, length: 1, bytes: '0A', name: 'LF', meaning: 'Print the line and feed', effect: 'print' },
      {
        offset: 8,
        length: 8,
        bytes: '1D 28 6B 03 00 31 43 04',
        name: 'GS ( k <49> <67>',
        meaning: 'Set the QR Code module size: 4',
        effect: 'setting',
      },
      { offset: 16, length: 2, bytes: '1B 7F', name: 'ESC <127>', meaning: 'Unknown command', effect: 'ignored' },
      { offset: 18, length: 3, bytes: '1D 56 01', name: 'GS V', meaning: 'Cut: 1', effect: 'event' },
      {
        offset: 21,
        length: 3,
        bytes: '1D 76 30',
        name: 'GS v 0',
        meaning: 'The job ends inside this command',
        effect: 'ignored',
      },
    ]);
  });

  it('shows IPCL by its own name, and what a macro held', () => {
    expect(inspect(job('"&%FL02&%UBM&x"')).commands.map(({ name, effect }) => [name, effect])).toEqual([
      ['&%FL', 'print'],
      ['&%UB', 'print'],
      ['text', 'held'],
    ]);
  });

  it('places a scan-line picture at its rows, not at the command after them', () => {
    const { commands } = inspect(job('ESC h 0 2 0 255 ESC h 0 1 255 LF'));
    expect(commands.map(({ place }) => place?.height)).toEqual([2, 2, undefined]);
  });

  it('hides card numbers, in text and in bytes, when asked', () => {
    const listing = JSON.stringify(
      inspect(job('"4111 1111 " ESC E 1 "1111 1111" LF GS k 69 16 "4111111111111111"'), { maskCards: true }),
    );
    expect(listing).not.toMatch(/4111|34 31 31 31/);
    expect(listing).toContain('1111');
  });

  it('stops listing at 100,000 commands, and counts the rest', () => {
    const { commands, omitted } = inspect(job('ESC "2" '.repeat(100_050)));
    expect([commands.length, omitted]).toEqual([100_000, 50]);
  });
});
