import { describe, expect, it } from 'vitest';
import { convert, FORMATS, inspect } from '../../../src/engine/index.js';
import { job, pcos } from '../../support/notation.js';

describe('macros and the user store', () => {
  it('prints a named macro only when it is run, in this job or a later one', () => {
    const first = pcos('"&%UBHead&Shop&%LF&%UGHead&" "a" LF "&%URHead&%FC"');
    expect([first.text, first.document.events.length]).toEqual(['a\nShop\n', 1]);
    expect(pcos('ESC US r "Head" NUL', { memory: first.document.memory }).lines).toEqual(['Shop']);
  });

  it('does not mistake picture data for the end of a recording', () => {
    expect(pcos('ESC US b "M" NUL ESC K 5 0 ESC US e "M" NUL "x" ESC US e "M" NUL').items).toEqual([]);
  });

  it('prints the macro buffer while recording it, and runs it again', () => {
    expect(pcos('ESC g 1 "x" LF ESC g 3 ESC g 0 ESC US r "ESCg3_Save" NUL').lines).toEqual(['x', 'x', 'x']);
  });

  it('takes another terminator', () => {
    expect(pcos('"&%UT#&%UBa&b#x&%UGa&b#&%URa&b#"').lines).toEqual(['x']);
  });

  it('saves and loads glyphs', () => {
    expect(pcos('ESC = 3 "AA" 1 1 2 3 "&%UCg&" ESC @ "&%ULg&" ESC > 1 "A"').run('A').glyphs).toHaveLength(1);
  });

  it('warns with the name of an item that is missing, deleted or in the private format', () => {
    for (const before of ['', '"&%UBLogo&x&%UGLogo&&%UDLogo&"', '"&%UBLogo&" ESC FS ESC K 255 255 "&%UGLogo&"']) {
      const { document, lines } = pcos(`${before} "&%URLogo&ok"`);
      expect([lines, document.diagnostics]).toMatchObject([
        ['ok'],
        [{ code: 'missing-stored-item', message: expect.stringContaining('"Logo"') }],
      ]);
    }
  });

  it('warns of a recording that never ends', () => {
    expect(pcos('"a&%LF&%UBM&lost"').codes).toEqual(['unfinished-job']);
  });
});

describe('the electronic journal', () => {
  it('copies what prints, leaves out what is suspended, and goes on across a cut', () => {
    const printed = pcos('"a&%LF&%EBb&%LF&%ESc&%LF&%ERd&%LF&%FCe&%LF&%EEf"');
    expect([printed.lines.join(''), printed.records, printed.document.events.length]).toEqual([
      'abcdef',
      [['b', 'd', 'e']],
      1,
    ]);
  });

  it.each(['ESC l 3', 'ESC @', 'ESC f', 'ESC y 2'])('closes a copy at %s', (command) => {
    expect(pcos(`ESC l 3 "a" LF ${command} "b" LF ESC l 0`).records[0]).toEqual(['a']);
  });

  it('copies what a macro expands to, bar codes, and the text of a page', () => {
    const printed = pcos('"&%EB&%UBM&m&%LF&%UGM&&%URM&" ESC b 1 "A" ETX ESC t 1 "p" ESC o 0 0 50 0 0 "q" FF "&%EE"');
    expect([printed.records, printed.document.journalRecords[0].barcodes]).toEqual([
      [['m', 'p', 'q']],
      [{ format: 'Code39', text: 'A' }],
    ]);
  });

  it('keeps the code page and pitch that a copy began with', () => {
    expect(pcos(`"&%CP0866&%F5&%EB" 0x80 "${'x'.repeat(56)}&%LF&%EE"`).records).toEqual([[`А${'x'.repeat(56)}`]]);
  });

  it.each(['EOT', 'CAN', 'NUL', 'ESC f', 'ESC "$"'])('keeps journal mode off the paper until %s', (end) => {
    const printed = pcos(`ESC { ESC W 3 "secret" LF ESC v ESC x 1 ${end} "paper"`);
    expect([printed.lines, printed.records, printed.run('paper').style.scaleX]).toEqual([['paper'], [['secret']], 1]);
    expect(printed.document.events).toMatchObject([{ type: 'drawer' }]);
  });

  it('drops empty records, and closes an open one with a warning', () => {
    const printed = pcos('ESC { ESC { "a"');
    expect([printed.records, printed.codes]).toEqual([[['a']], ['unfinished-job']]);
  });

  it('prints records with their headers, and makes no new ones by it', () => {
    const written = 'ESC { "a" LF ESC { "b" LF EOT';
    expect(pcos(`${written} ESC GS P 0 0 0 0`).lines).toEqual(['Record 1', 'a', 'Record 2', 'b']);
    expect(pcos(`${written} ESC GS F "%03d%% %s" LF NUL "&%EP00020001"`).lines).toEqual(['002% %s', 'b']);
    const bare = pcos(`${written} ESC ~ j 2 ESC l 3 ESC GS P 1 0 1 0 ESC l 0`);
    expect([bare.lines, bare.records.length]).toEqual([['a'], 2]);
  });

  it('restarts the numbering at an erase, and keeps every record', () => {
    const { document } = pcos('"&%EIpw&" ESC { "a" EOT "&%ECno&" ESC { "b" EOT "&%ECpw&" ESC { "c" EOT');
    expect(document.journalRecords.map(({ number }) => number)).toEqual([1, 2, 1]);
  });

  it('keeps a record longer than a printer would, and warns', () => {
    const printed = pcos(`ESC { ${'"0123456789" LF '.repeat(1000)} EOT`);
    expect([printed.records[0].length, printed.codes]).toEqual([1000, ['printer-capacity']]);
  });

  it.each([
    'ESC GS I "hunter2" NUL',
    '"&%EChunter2&"',
    '"&%EB&%EIhunter2&x&%EE"',
    'ESC { "x&%EIhunter2&"',
    '"&%UBM&&%EIhunter2&&%UGM&&%URM&"',
    '"&%EIhunter2"',
    'ESC GS E "hunter2"',
    '"&%EIhunter2hunter2hunter2&"',
    '"&%EIhunter2" CR LF',
    '"&%GS&%EIhunter2&&%GW"',
    'ESC < 0 ESC GS I "hunter2" NUL',
  ])('shows the password of %s nowhere', async (notation) => {
    const bytes = job(`"&%JLok" LF ${notation}`);
    const { document } = pcos(bytes);
    const stored = Object.values(document.memory?.items ?? {}).map((item) => ('data' in item ? atob(item.data) : ''));
    const outputs = await Promise.all(FORMATS.map((format) => convert(bytes, { format })));
    const everything = [
      JSON.stringify([document, inspect(bytes), stored]),
      ...outputs.map((output) => Buffer.from(output).toString('latin1')),
    ].join();
    expect(everything).not.toMatch(/hunter|68 75 6E 74/);
  });
});
