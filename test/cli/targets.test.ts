import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { accounts, someAccounts } from '../support/application.js';
import { project } from './command.js';

const sample = (name: string) => fileURLToPath(new URL(`../operator/fixtures/${name}`, import.meta.url));
const CLEAN =
  '\ufeffidentifier,from,until\r\n0042,2027-01-04T00:00:00Z,2027-02-03T00:00:00Z\r\n' +
  '1337,,2027-04-01T00:00:00Z\r\nrené@example.com,,\r\n';

describe('targets', () => {
  it('identifiers stay text, and an exclusion wins until it is removed', async () => {
    const { run, isOn } = await project();
    await run('exclude sudoku accounts 7');
    expect((await run('include sudoku accounts -- 0042 7 -x')).stderr).toContain('an exclusion wins');
    const answers = () => Promise.all(['0042', 42, 7, '-x'].map((id) => isOn({ id })));
    expect(await answers()).toEqual([true, false, false, true]);
    expect((await run('on sudoku --dry-run')).stderr).toContain('overrules 1 exclusion');
    await run('remove-targets sudoku accounts 7 0042 --kind exclude');
    expect(await answers()).toEqual([true, false, true, true]);
  });

  it('an argument with commas is refused as a mistaken list', async () => {
    const { run, json } = await project();
    expect((await run('exclude sudoku accounts 7 42,12345')).stderr).toContain('"42,12345" looks like a list');
    expect((await json('targets sudoku')).targets).toEqual([]);
  });

  it.each(['clean.csv', 'excel-europe.csv'])('%s gives its three targets', async (name) => {
    const { run } = await project();
    expect((await run('include sudoku accounts --file', sample(name))).stderr).toContain('in the time zone UTC');
    expect((await run('targets sudoku --csv')).stdout).toBe(CLEAN);
  });

  it('a file can come by standard input, in UTF-16, and can remove targets too', async () => {
    const { runWith, json } = await project();
    await runWith({ input: Buffer.from('\ufeffZoë\r\n2\r\n', 'utf16le') }, 'include sudoku accounts 3 --file -');
    await runWith({ input: '2' }, 'remove-targets sudoku accounts --file -');
    expect((await json('targets sudoku')).targets.map((it) => it.identifier)).toEqual(['3', 'Zoë']);
  });

  it('options settle a file, and fill in the dates that a row lacks', async () => {
    const { json, write } = await project();
    write('pilot.csv', 'Kunde;Nr;Start;End\nA;1;01/02/2037;\nB;2;;\nC;3;;03/02/2037\n');
    const options = '--column nr --date-order day-first --time-zone Asia/Tokyo --from 2037-01-10 --for 1w';
    await json(`include sudoku accounts --file pilot.csv ${options}`);
    expect((await json('targets sudoku')).targets.map(({ from, until }) => [from, until])).toEqual([
      ['2037-01-31T15:00:00.000Z', '2037-02-07T15:00:00.000Z'],
      ['2037-01-09T15:00:00.000Z', '2037-01-16T15:00:00.000Z'],
      ['2037-01-09T15:00:00.000Z', '2037-02-03T15:00:00.000Z'],
    ]);
  });

  it('a file that is ambiguous, damaged, missing or too large stores nothing', async () => {
    const { run, write, folder, manager } = await project();
    write('huge.csv', '');
    truncateSync(join(folder, 'huge.csv'), 200_000_001);
    write('empty.csv', '');
    const refusals = {
      [sample('ambiguous-date.csv')]: /Line 2: "01\/02\/2027" reads two ways.*--date-order/,
      [sample('rounded-id.csv')]: /Line 3: "1.23457E\+17" looks rounded/,
      'huge.csv': /limit of 200 MB/,
      'empty.csv': /is empty/,
      'absent.csv': /"absent.csv": it does not exist/,
      '.': /it is a folder/,
    };
    for (const [file, message] of Object.entries(refusals)) {
      const outcome = await run('include sudoku accounts 5 --file', file);
      expect(outcome).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
    }
    expect((await run('include sudoku accounts')).stderr).toContain('No identifier is given');
    expect(await manager.history()).toEqual([]);
  });

  it('a long file stores each target once, and again only what differs', async () => {
    const { json, write } = await project();
    const rows = (until: string) =>
      someAccounts(3_001).flatMap(({ id }) => ['01', '02', '03'].map((day) => `u${id},2037-01-${day},${until}`));
    const include = async (lines: string[]) => {
      write('long.csv', ['id,from,until', ...lines].join('\n'));
      const [entry] = (await json('include sudoku accounts --file long.csv')).entries;
      return [entry?.before.targets?.count, entry?.after.targets?.count];
    };
    expect(await include([...rows('2037-02-01'), ...rows('2037-03-01')])).toEqual([undefined, 9_003]);
    expect(await include(rows('2037-03-01'))).toEqual([undefined, undefined]);
    expect(await include([...rows('2037-03-01'), ...rows('').slice(0, 5), 'new,,'])).toEqual([5, 6]);
    expect((await json('show sudoku')).flag.targets[0].included).toBe(9_004);
  });

  it('are listed by kind, prefix and page', async () => {
    const { run, json, manager, sudoku } = await project();
    await manager.include(sudoku, accounts, ['a1', 'a2', 'a3', 'b1']);
    await manager.exclude(sudoku, accounts, 'a0', { until: '2020-01-01T00:00Z' });
    expect(await json('targets sudoku accounts --kind include --prefix a --offset 1 --limit 1')).toEqual({
      targets: [{ subjectId: 'accounts', identifier: 'a2', kind: 'include', live: true }],
      more: true,
    });
    expect(await run('targets sudoku --limit 2')).toMatchObject({
      stdout:
        'KIND     SUBJECT   IDENTIFIER  UNTIL\nexclude  accounts  a0          2020-01-01 00:00 UTC\ninclude  accounts  a1\n',
      stderr: expect.stringContaining('--offset 2'),
    });
  });

  it('CSV holds one list and no formula, and reads back unchanged', async () => {
    const { run, runWith, json, manager, sudoku } = await project();
    await manager.include(sudoku, accounts, ['=1+1', ' padded ', 'a,"b"', '0042'], {
      from: '2037-01-01T10:00:00.123Z',
    });
    await manager.exclude(sudoku, accounts, 'other');
    expect((await run('targets sudoku --csv')).stderr).toContain('"sudoku accounts --kind include"');
    const { stdout } = await run('targets sudoku --kind include --csv');
    expect(stdout).not.toMatch(/^"?=/m);
    await runWith({ input: stdout }, 'include banner accounts --file -');
    expect(await json('targets banner')).toEqual(await json('targets sudoku --kind include'));
  });
});
