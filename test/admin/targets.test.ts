import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { accounts, setClock } from '../support/application.js';
import { handMade, startAdmin } from './mounted.js';

const FORM = '?flag=sudoku&page=edit-targets';
const fixture = (name) => new File([readFileSync(new URL(`../operator/fixtures/${name}`, import.meta.url))], name);
const identifiersOn = (page) => page.texts('tbody th');

it('includes, excludes and removes a pasted list', async () => {
  const { open, sudoku } = await startAdmin();
  const send = async (kind, list) => (await open(FORM)).press('Save targets', { kind, list });
  const reasons = () => ['0042', 'b', '42'].map((id) => sudoku.explainForObject({ id }).reason);

  expect((await send('include', ' 0042 \r\n\r\nb')).text).toContain('Saved. Included 2 identifiers (Accounts).');
  await send('exclude', 'b');
  expect(reasons()).toEqual(['included', 'excluded', 'default']);
  expect((await send('include', '0042')).text).toContain('Nothing changed');
  await send('remove', 'b');
  expect(reasons()).toEqual(['included', 'default', 'default']);
});

it("gives the form's window to the rows that have none of their own", async () => {
  const { open, sudoku } = await startAdmin();
  const values = { list: 'id\tuntil\na\t\nb\t2030-02-01', until: '2030-01-01T09:00', timeZone: 'Asia/Tokyo' };
  await (await open(FORM)).press('Save targets', values);
  const statesAt = (time) => (setClock(time), ['a', 'b'].map((id) => sudoku.stateForObject({ id })));
  expect([statesAt('2029-12-31T23:59Z'), statesAt('2030-01-01T00:00Z')]).toEqual([
    [true, true],
    [false, true],
  ]);
});

it('reads a European spreadsheet like a clean file, and says what it assumed', async () => {
  const upload = async (name) => (await (await startAdmin()).open(FORM)).press('Save targets', { file: fixture(name) });
  const [clean, european] = [await upload('clean.csv'), await upload('excel-europe.csv')];
  expect(identifiersOn(clean)).toHaveLength(3);
  expect(european.texts('tbody tr')).toEqual(clean.texts('tbody tr'));
  expect(european.text).toMatch(/Windows-1252/i);
});

it.each([
  ['dateOrder', { file: fixture('ambiguous-date.csv') }, /Line 2.*"Date order"/],
  ['file', { file: fixture('rounded-id.csv') }, /Line \d/],
  ['file', { file: new File([], 'empty.csv') }, /empty/],
  ['file', { file: fixture('plain.txt'), list: 'a' }, /both a list and a file/],
  ['list', { list: '\na\n1.23457E+17' }, /Line 3/],
  ['list', {}, /Paste identifiers/],
  ['until', { list: 'a', from: '2030-01-02T00:00', until: '2030-01-01T00:00' }, /Move its end/],
])('refuses with a message beside %s, and stores nothing', async (name, values, message) => {
  const { open, manager } = await startAdmin();
  const page = await (await open(FORM)).press('Save targets', values);
  expect([page.status, page.messageAt(name)]).toEqual([422, expect.stringMatching(message)]);
  expect(page.field('list').value).toBe(values.list ?? '');
  expect(await manager.history()).toEqual([]);
});

it('refuses a hand-made list for a subject that does not fit, and keeps a list through a conflict', async () => {
  const { open, manager, sudoku } = await startAdmin();
  expect((await open(FORM, handMade({ subject: 'ip', kind: 'include', list: '127.0.0.1' }))).status).toBe(422);
  const form = await open(FORM);
  await manager.turnOn(sudoku);
  const conflict = await form.press('Save targets', { list: 'a\nb', kind: 'exclude' });
  expect([conflict.status, conflict.field('list').value, conflict.all(':checked[name=kind]')[0].value]).toEqual([
    409,
    'a\nb',
    'exclude',
  ]);
  expect(await manager.history()).toHaveLength(1);
});

it('searches and pages', async () => {
  const { open, manager, sudoku } = await startAdmin();
  await manager.include(
    sudoku,
    accounts,
    Array.from({ length: 60 }, (_, index) => `id-${100 + index}`),
  );
  await manager.exclude(sudoku, accounts, 'id-15x');
  const first = await open('?flag=sudoku&page=targets');
  const second = await first.follow('Next');
  expect(new Set([...identifiersOn(first), ...identifiersOn(second)]).size).toBe(61);
  expect(second.texts('.pager > *')).toEqual(['51 to 61 of 61', 'Previous']);
  expect(identifiersOn(await first.press('Search', { q: 'id-15' }))).toHaveLength(11);
  expect(identifiersOn(await first.press('Search', { q: 'id-15', kind: 'exclude' }))).toEqual(['id-15x']);
  expect((await first.press('Search', { q: '%' })).text).toContain('No target matches');
});
