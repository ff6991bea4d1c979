import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import {
  MAX_FILE_BYTES,
  MAX_FILE_ROWS,
  readTargetFile,
  type TargetFileOptions,
} from '../../../src/operator/target-file/index.js';

const at = Date.parse;
const fixture = (name: string) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url));
const read = (file: string | Buffer, options?: TargetFileOptions) => readTargetFile(Buffer.from(file), options);
const identifiersOf = async (file: string | Buffer, options?: TargetFileOptions) =>
  (await read(file, options)).targets.map(({ identifier }) => identifier);

const CLEAN = fixture('clean.csv').toString();
const TARGETS = [
  { identifier: '0042', from: at('2027-01-04'), until: at('2027-02-03') },
  { identifier: 'rené@example.com' },
  { identifier: '1337', until: at('2027-04-01') },
];

describe('a table', () => {
  it.each<[string, string | Buffer]>([
    ['no blemish', CLEAN],
    ['the habits of European Excel', fixture('excel-europe.csv')],
    ['a byte-order mark', `\ufeff${CLEAN}`],
    ['UTF-16 and tabs', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['old Mac line ends', CLEAN.replaceAll('\n', '\r')],
    ['mixed line ends and no last one', CLEAN.replace('\n', '\r\n').trimEnd()],
    ['padding inside and outside quotes', CLEAN.replace(/[^,\n]+/g, ' "\u00a0$& " ')],
    ['empty rows', CLEAN.replaceAll('\n', '\n\n  \n,,\n')],
    ['short rows', CLEAN.replace(',,\n', '\n')],
    ['other column names', CLEAN.replace('identifier,from,until', 'ID,Valid From,expires_at')],
    ['a separator hint', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
    ['export details above the header', `Report ID,7\nID,4711\n${CLEAN}`],
    ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ['a repeated header', CLEAN.replace('1337', 'identifier,from,until\n1337')],
    ['decomposed accents', CLEAN.normalize('NFD')],
    ['text formulas', CLEAN.replace('0042', '="0042"')],
    ['words for no date', CLEAN.replace(',,\n', ',NULL,9999-12-31\n')],
    ['month-first dates', CLEAN.replace(/2027-(..)-(..)/g, '$1/$2/2027')],
    ['day-first dates', CLEAN.replace(/2027-(..)-(..)/g, '$2/$1/2027')],
  ])('gives the same targets with %s', async (_, file) => {
    expect((await read(file)).targets).toStrictEqual(TARGETS);
  });

  it('says what it assumed and ignored', async () => {
    expect((await read(fixture('excel-europe.csv'), { optionNames: { encoding: '--encoding' } })).notes).toEqual([
      'The file is not UTF-8, and was read as Windows-1252. If letters look wrong, use --encoding.',
      'Ignored line 1 above the header, starting "Pilot customers".',
      'Ignored the column "Company".',
      'Read dates day-first, going by "31.03.2027" on line 6.',
      'Read dates in the time zone UTC.',
    ]);
  });

  it('reads dates in the given zone', async () => {
    const { targets } = await read(CLEAN, { timeZone: 'Europe/Berlin' });
    expect([targets[0]!.from, targets[2]!.until]).toEqual([at('2027-01-03T23:00Z'), at('2027-03-31T22:00Z')]);
  });

  it('takes the order of day and month from the option, the dots, or a date far below', async () => {
    const until = async (file: string | Buffer, options?: TargetFileOptions) =>
      (await read(file, options)).targets[0]!.until;
    const ambiguous = fixture('ambiguous-date.csv');
    expect(await until(ambiguous, { dateOrder: 'day-first' })).toBe(at('2027-02-02'));
    expect(await until(ambiguous, { dateOrder: 'month-first' })).toBe(at('2027-01-03'));
    expect(await until('id,until\n1,01.02.2027')).toBe(at('2027-02-02'));
    expect(await until(`id,until\n${'1,01/02/2027\n'.repeat(9000)}2,01/13/2027`)).toBe(at('2027-01-03'));
  });

  it('takes the column that it is told to', async () => {
    expect(await identifiersOf('id,E-Mail\n1,a@example.com', { column: 'email' })).toEqual(['a@example.com']);
  });

  it('may mix thousands of short and full rows', async () => {
    const { targets } = await read(`id,until\n${'1\n2,2027-01-01\n'.repeat(5000)}`);
    expect(targets).toEqual(
      Array(5000)
        .fill([{ identifier: '1' }, { identifier: '2', until: at('2027-01-02') }])
        .flat(),
    );
  });

  it('may have a header alone', async () => {
    expect(await read('id,from\n')).toEqual({ targets: [], notes: ['The file has a header and no targets.'] });
  });
});

describe('a list', () => {
  it.each<[string | Buffer, string[]]>([
    [fixture('plain.txt'), ['0042', 'rené@example.com', '1337']],
    ['7', ['7']],
    ['Pilot customers\nID\n1\n2', ['1', '2']],
    ['user_id\n1\n2', ['1', '2']],
    ['identifier\nalice\nid', ['alice', 'id']],
    ['1,\n2;\n\t3', ['1', '2', '3']],
    ['"Doe, J"\n\'t Hart\n5" disk\nauth0|7\n1e5\n-3', ['Doe, J', "'t Hart", '5" disk', 'auth0|7', '1e5', '-3']],
    ['123456789012345000\n123456789012345678', ['123456789012345000', '123456789012345678']],
    ['🙂'.repeat(255), ['🙂'.repeat(255)]],
  ])('keeps its identifiers as text (%#)', async (file, identifiers) => {
    expect(await identifiersOf(file)).toEqual(identifiers);
  });

  it('points out a first line that may be a heading', async () => {
    expect((await read('Kunden\n1\n2')).notes).toEqual([expect.stringContaining('"Kunden" on line 1')]);
  });

  it('loses nothing between the pieces of a long file, and lets other work run meanwhile', async () => {
    const identifiers = Array.from({ length: 30_000 }, (_, index) => `東京🙂${index}`);
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    expect(await identifiersOf(identifiers.join('\r\n')).finally(() => clearInterval(timer))).toEqual(identifiers);
    expect(turns).toBeGreaterThan(1);
  });
});

describe('an ambiguous or damaged file', () => {
  it.each<[string, string | Buffer, string, RegExp, TargetFileOptions?]>([
    [
      'a date that reads two ways',
      fixture('ambiguous-date.csv'),
      'dateOrder',
      /^Line 2: "01\/02\/2027".*Set --date-order/,
      { optionNames: { dateOrder: '--date-order' } },
    ],
    ['both date orders', 'id,from\n1,13/01/2027\n2,01/13/2027', 'file', /^Line 3: .*on line 2 is day-first/],
    ['a date against the given order', 'id,from\n1,13/01/2027', 'dateOrder', /^Line 2/, { dateOrder: 'month-first' }],
    ['a serial date', 'id,from\n1,46391', 'file', /^Line 2: "46391" is a serial number/],
    ['a skipped time', 'id,from\n1,2027-03-28 02:30', 'file', /^Line 2: .*not exist/, { timeZone: 'Europe/Berlin' }],
    ['an end before the start', 'id,from,to\n1,2027-02-02,2027-02-01', 'file', /^Line 2: the end "2027-02-01"/],
    ['a rounded identifier', fixture('rounded-id.csv'), 'file', /^Line 3: "1.23457E\+17" looks rounded/],
    ['one rounded with a decimal comma', '1\n1,23457E+17', 'file', /^Line 2: "1,23457E\+17" looks rounded/],
    ['long numbers cut to 15 digits', '123456789012345000\n223456789012345000', 'file', /^Line 1: .*rounded/],
    ['a spreadsheet error', '1\n#N/A', 'file', /^Line 2: "#N\/A"/],
    ['a lost letter', 'ren\ufffd', 'file', /^Line 1: .*encoding/],
    ['a NUL', 'alice\nb\0b', 'file', /^Line 2: .*NUL/],
    ['an identifier that is too long', 'x'.repeat(256), 'file', /^Line 1: .*255/],
    ['a missing identifier', 'id,name\r\n1,"a\r\nb"\r\n\r\n,c', 'file', /^Line 5: the identifier is missing/],
    ['no identifier column', 'name,email\nAl,a@example.com', 'column', /^Line 1: .*"name", "email"/],
    ['a value that looks like a header', 'email,country\na@x,DE\nb@x,ID\nc@x,FR', 'column', /^Line 3: .*"ID"/],
    ['"id" in the middle of a list', 'alice\nid\nbob', 'column', /^Line 2: "id" may be/],
    ['two identifier columns', 'id,identifier\n1,2', 'column', /^Line 1: each of "id", "identifier"/],
    [
      'no column of the given name',
      'name,email\n1,2',
      'column',
      /no column "mail", only "name", "email"/,
      { column: 'mail' },
    ],
    ['two end columns', 'id,end,expires\n1,,', 'file', /^Line 1: .*could be the end/],
    ['a cell beyond the header', 'name,id\nNorth, Ltd,7', 'file', /^Line 2: "7" stands beyond/],
    ['an unclosed quote', `${'1\n'.repeat(40_000)}"2\n3\n`, 'file', /^Line 40001: .*quote/],
    ['text after a closing quote', '1\n2\n"3" 4\n5', 'file', /^Line 3: .*quote/],
    ['a quote that swallows a row', 'id,name\n1,"North\n2,"South"\n', 'file', /^Line 2: .*quote/],
    ['the bytes of a workbook', 'PK\x03\x04\x14\0', 'file', /workbook.*CSV/],
    ['JSON', '["1", "2"]', 'file', /JSON/],
    ['nothing in it', ' \n', 'file', /empty/],
    ['an unknown date order', '1', 'dateOrder', /"dmy"/, { dateOrder: 'dmy' as never }],
    ['an unknown zone', '1', 'timeZone', /"Mars"/, { timeZone: 'Mars' }],
  ])('is refused for %s', async (_, file, input, message, options) => {
    await expect(read(file, options)).rejects.toMatchObject({
      code: 'INVALID_INPUT',
      input,
      message: expect.stringMatching(message),
    });
  });

  it('is refused past a limit before any row is judged', async () => {
    await expect(readTargetFile(new Uint8Array(MAX_FILE_BYTES + 1))).rejects.toThrow(/limit of 200 MB/);
    await expect(read(`#N/A\n${'1\n'.repeat(MAX_FILE_ROWS + 100)}`)).rejects.toThrow(/more than 2,000,000 rows/);
  });
});
