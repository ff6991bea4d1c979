import assert from 'node:assert/strict';
import { collect, PAGE_SIZE } from '../pages.js';
import type { TargetQuery, TargetRow } from '../store.js';
import { assertTargets, manyTargets, NOW, target, underLock, write, type Cases } from './steps.js';

export const targetCases: Cases = {
  async 'identifiers are kept and compared exactly'(store, other) {
    const identifiers = [
      'abc',
      'ABC',
      'abc ',
      'àbc',
      '42',
      '042',
      '4.2e1',
      '🙂',
      '🙃',
      '🙂'.repeat(255),
      `'"\\?%`,
      'NULL',
    ];
    await write(store, { add: identifiers.map((identifier) => target(identifier)) });
    await assertTargets(
      other.targetsAt(1),
      identifiers.map((identifier) => target(identifier)),
      true,
    );
    await underLock(other, async (reader) => {
      for (const identifier of identifiers) {
        const found = reader.targets('chess', { subjectId: 'users', identifiers: [identifier] });
        await assertTargets(found, [target(identifier)]);
      }
    });
  },

  async 'a lookup finds every window and kind of an identifier, of one flag and subject only'(store) {
    const wanted = [
      target('a', { from: 0 }),
      target('a', { from: NOW, until: NOW + 1 }),
      target('a', { kind: 'exclude' }),
    ];
    const others = [target('b'), target('a', { subjectId: 'Users' })];
    await write(store, { add: [...wanted, ...others] }, { flagId: 'go', add: [target('a')] });
    await underLock(store, async (reader) => {
      await assertTargets(reader.targets('chess', { subjectId: 'users', identifiers: ['a', 'z'] }), wanted);
      await assertTargets(reader.targets('chess', { subjectId: 'users', identifiers: [] }), []);
      await assertTargets(reader.targets('chess'), [...wanted, ...others]);
      await assertTargets(reader.targets('unknown'), []);
    });
  },

  async 'each revision keeps the targets that it added and removed, and those that it had'(store, other) {
    const [a, b, shorter, elsewhere] = [
      target('a'),
      target('b'),
      target('a', { until: NOW }),
      { ...target('a'), flagId: 'go' },
    ];
    await write(store, { add: [a, b] }, { flagId: 'go', add: [a] });
    await write(store, { add: [shorter], remove: ({ identifier }) => identifier === 'a' });
    await write(store, { remove: () => true });
    await write(store, { add: [b] });
    const revisions = [
      { added: [a, b], removed: [], present: [a, b] },
      { added: [elsewhere], removed: [], present: [a, b, elsewhere] },
      { added: [shorter], removed: [a], present: [shorter, b, elsewhere] },
      { added: [], removed: [shorter, b], present: [elsewhere] },
      { added: [b], removed: [], present: [b, elsewhere] },
    ];
    for (const [index, expected] of revisions.entries()) {
      await assertTargets(other.targetsAt(index + 1), expected.present, true);
      for (const side of ['added', 'removed'] as const) {
        await assertTargets(other.changedTargets(index + 1, side), expected[side]);
        await underLock(other, (reader) => assertTargets(reader.changedTargets(index + 1, side), expected[side]));
      }
    }
    await underLock(other, (it) =>
      assertTargets(it.targets('chess', { subjectId: 'users', identifiers: ['a', 'b'] }), [b]),
    );
  },

  async 'a list of many pages is stored, looked up and removed whole'(store) {
    // The windows of one identifier straddle the end of a page.
    const windows = Array.from({ length: PAGE_SIZE + 1 }, (_, from) => target('same', { from }));
    const all = [...manyTargets(PAGE_SIZE), ...windows];
    await write(store, { add: all });
    await assertTargets(store.changedTargets(1, 'added'), all);
    const identifiers = [...manyTargets(40_000).map(({ identifier }) => identifier), 'same'];
    await underLock(store, (reader) =>
      assertTargets(reader.targets('chess', { subjectId: 'users', identifiers }), all),
    );
    await write(store, { remove: () => true });
    await assertTargets(store.changedTargets(2, 'removed'), all);
    await assertTargets(store.targetsAt(2), []);
  },

  async 'a load sees one revision, whatever is written between its pages'(store, other) {
    const all = manyTargets(PAGE_SIZE + 500);
    await write(store, { add: all });
    const rows: TargetRow[] = [];
    for await (const page of store.targetsAt(1)) {
      if (rows.length === 0) await write(other, { add: [target('late')], remove: (it) => it.identifier.endsWith('7') });
      for (const row of page) rows.push(row);
    }
    await assertTargets([rows], all, true);
    assert.equal((await collect(store.changedTargets(2, 'removed'))).length, all.length / 10);
  },

  async 'a search gives present targets in order, by exact prefix, in pages that cross lists'(store) {
    const users = ['b', 'a_', 'ab', 'Ab', 'a%', 'a🙂', 'a', 'gone'].map((identifier) => target(identifier));
    const others = [
      target('z', { kind: 'exclude' }),
      target('y', { subjectId: 'teams' }),
      target('x', { subjectId: 'ip' }),
    ];
    await write(store, { add: [...users, ...others] }, { flagId: 'go', add: [target('aa')] });
    await write(store, { remove: ({ identifier }) => identifier === 'gone' });
    const all = ['z', 'y', 'Ab', 'a', 'a%', 'a_', 'ab', 'a🙂', 'b'];
    const searches: [Partial<TargetQuery>, string[]][] = [
      [{}, all],
      [{ kinds: ['exclude'] }, ['z']],
      [{ subjectIds: ['ip'] }, ['x']],
      [{ subjectIds: [] }, []],
      [{ prefix: 'a' }, ['a', 'a%', 'a_', 'ab', 'a🙂']],
      [{ prefix: 'a', offset: 3 }, ['ab', 'a🙂']],
      [{ prefix: 'a%' }, ['a%']],
      [{ prefix: 'a_' }, ['a_']],
      [{ prefix: 'a\0' }, []],
      ...[0, 1, 2, 3, 8, 9, 10].map((offset): [object, string[]] => [
        { offset, limit: 2 },
        all.slice(offset, offset + 2),
      ]),
    ];
    const base: TargetQuery = {
      flagId: 'chess',
      kinds: ['include', 'exclude'],
      subjectIds: ['users', 'teams'],
      offset: 0,
      limit: 99,
    };
    for (const [query, expected] of searches) {
      const found = (await store.searchTargets({ ...base, ...query })).map(({ identifier }) => identifier);
      assert.deepEqual({ query, found }, { query, found: expected });
    }
  },
};
