import { join } from 'node:path';
import { everyone, LimitError } from 'typed-rollout';
import { expect, test } from 'vitest';
import { accounts, setClock, startApplication, subjectWith, temporaryFolder } from '../../support/application.js';

const reasonFor = (flag, id) => flag.explainForObject({ id }).reason;

test('a target has the feature for 30 days from Monday, and may have several windows', async () => {
  setClock('2027-01-01T00:00Z');
  const { manager, sudoku } = await startApplication({ db: ':memory:' });
  await manager.include(sudoku, accounts, 'A', { from: '2027-01-04T00:00Z', until: '2027-02-03T00:00Z' });
  await manager.include(sudoku, accounts, 'A', { from: '2027-03-01T00:00Z' });
  const states = () =>
    ['01-03', '01-04', '02-02', '02-03', '03-01'].map(
      (day) => (setClock(`2027-${day}T00:00Z`), sudoku.stateForObject({ id: 'A' })),
    );
  expect(states()).toEqual([false, true, true, false, true]);
  await manager.include(sudoku, accounts, 'A', { from: '2027-01-04T00:00Z', until: '2027-01-05T00:00Z' });
  expect(states()).toEqual([false, true, false, false, true]);
  await manager.removeTargets(sudoku, accounts, 'A');
  expect(states()).toEqual([false, false, false, false, false]);
});

test('one flag targets users and their organizations, and is asked about either', async () => {
  const people = subjectWith('people', (owner) => (owner.kind === 'user' ? owner.id : undefined));
  const organizations = subjectWith('organizations', (owner) =>
    owner.kind === 'user' ? owner.organizationId : owner.id,
  );
  const { manager, sudoku } = await startApplication({ flag: { subjects: [people, organizations] } });
  await manager.include(sudoku, organizations, [1, 2]);
  await manager.exclude(sudoku, organizations, [3]);
  await manager.include(sudoku, people, [30, 40]);
  await manager.exclude(sudoku, people, [11]);
  const user = (id, organizationId) => sudoku.stateForObject({ kind: 'user', id, organizationId });
  expect([1, 3, 40].map((id) => sudoku.stateForObject({ kind: 'organization', id }))).toEqual([true, false, false]);
  expect([user(10, 1), user(11, 1), user(30, 3), user(40, 4), user(1, 4)]).toEqual([true, false, false, true, false]);
});

test('including never erases an exclusion, which wins', async () => {
  const { manager, sudoku } = await startApplication();
  await manager.exclude(sudoku, accounts, [42]);
  await manager.include(sudoku, accounts, ['42', 43n]);
  expect(sudoku.explainForObject({ id: 42n })).toEqual({
    flagId: 'sudoku',
    state: false,
    reason: 'excluded',
    subjectId: 'accounts',
    identifier: '42',
  });
  expect(reasonFor(sudoku, 43)).toBe('included');
});

test.each([501, 20_000])(
  '%d identifiers in one call on SQLite are all stored, and removed one by one',
  async (count) => {
    const db = join(temporaryFolder(), 'flags.db');
    const ids = Array.from({ length: count }, (_, id) => `id-${id}`);
    const writer = await startApplication({ db });
    await writer.manager.include(writer.sudoku, accounts, new Set(ids));
    const { manager, sudoku } = await startApplication({ db });
    expect(ids.every((id) => sudoku.stateForObject({ id }))).toBe(true);
    await writer.manager.removeTargets(writer.sudoku, accounts, 'id-7');
    await manager.refresh();
    for (const flag of [sudoku, writer.sudoku])
      expect(ids.filter((id) => !flag.stateForObject({ id }))).toEqual(['id-7']);
  },
);

test.each([
  [
    [2, 3, 4],
    [1, 5],
  ],
  [
    [2, 4],
    [1, 3, 5],
  ],
])('removing the stored targets %j leaves %j', async (removed, left) => {
  const db = join(temporaryFolder(), 'flags.db');
  const ids = [1, 2, 3, 4, 5];
  const writer = await startApplication({ db });
  await writer.manager.include(writer.sudoku, accounts, ids);
  await writer.manager.removeTargets(writer.sudoku, accounts, removed);
  const { sudoku } = await startApplication({ db });
  expect(ids.filter((id) => sudoku.stateForObject({ id }))).toEqual(left);
});

test('repeating a list changes nothing, and leaves no entry', async () => {
  const { manager, sudoku } = await startApplication();
  expect((await manager.include(sudoku, accounts, [1, '1', 2])).after.targets.count).toBe(2);
  expect(await manager.include(sudoku, accounts, [2, 1])).toBeUndefined();
  expect(await manager.history()).toHaveLength(1);
});

test.each(['', 'a\0b', '\ud800', 'x'.repeat(256), 1.5, null, {}])(
  'with the target %j, none of the call is stored',
  async (bad) => {
    const { manager, sudoku } = await startApplication();
    await expect(manager.include(sudoku, accounts, ['good', bad])).rejects.toThrow(
      /cannot be a target|over 255 characters/,
    );
    expect([reasonFor(sudoku, 'good'), await manager.history()]).toEqual(['default', []]);
  },
);

test('a target may be 255 characters of any kind', async () => {
  const { manager, sudoku } = await startApplication({ db: ':memory:' });
  await manager.include(sudoku, accounts, '🙂'.repeat(255));
  expect(reasonFor(sudoku, '🙂'.repeat(255))).toBe('included');
});

test('a list past the limit is refused, even one without end', async () => {
  const { manager, sudoku } = await startApplication();
  function* endless() {
    for (let id = 0; ; id++) yield id;
  }
  await expect(manager.include(sudoku, accounts, endless())).rejects.toThrow(LimitError);
});

test('everyone has no targets, and a window must end after it starts', async () => {
  const { manager, sudoku } = await startApplication();
  await expect(manager.include(sudoku, everyone, 'x')).rejects.toThrow('no identifiers to list');
  await expect(manager.include(sudoku, accounts, 'x', { from: new Date(5), until: new Date(5) })).rejects.toMatchObject(
    { input: 'until' },
  );
});
