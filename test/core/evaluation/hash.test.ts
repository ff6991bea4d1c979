import fc from 'fast-check';
import murmurhash from 'murmurhash';
import { bucketFor, TypedFlag } from 'typed-rollout';
import { expect, test } from 'vitest';
import { bucketAt, isWithin, limitOf } from '../../../src/core/evaluation/hash.js';
import { accounts, requestOf, someAccounts, startApplication, subjectWith } from '../../support/application.js';
import vectors from '../fixtures/buckets.json';

test.each(vectors)('$flag puts $identifier in bucket $bucket', ({ flag, identifier, bucket }) => {
  expect(bucketFor(flag, identifier)).toBe(bucket);
});

test('identifiers of every length hash as their UTF-8 bytes, whatever was hashed before', () => {
  const seed = murmurhash.v3('sudoku', 0);
  for (let length = 300; length > 0; length--) {
    for (const identifier of ['x'.repeat(length), `${'x'.repeat(length)}ë`]) {
      expect(bucketFor('sudoku', identifier)).toBe(Math.floor((murmurhash.v3(identifier, seed) * 100_000) / 2 ** 32));
    }
  }
});

test('any texts, in any order and under any salts, get the buckets that the murmurhash package gives', () => {
  const texts = fc.oneof(
    fc.uuid(),
    fc.string({ unit: 'binary-ascii', minLength: 1, maxLength: 140, size: 'max' }),
    fc.string({ unit: fc.constantFrom('a', 'A', '\0', '\x7f', '\x80', 'š', '\u6100', '\ud83d', '😀'), minLength: 1 }),
  );
  // Asking for one of a few texts again and again runs what is kept of the last one.
  const questions = fc.array(fc.tuple(fc.string(), fc.nat()), { minLength: 8 });
  const property = fc.property(fc.array(texts, { minLength: 1, maxLength: 3 }), questions, (pool, asked) => {
    for (const [salt, pick] of asked) {
      const identifier = pool[pick % pool.length];
      const hash = murmurhash.v3(identifier, murmurhash.v3(salt, 0));
      expect(bucketFor(salt, identifier)).toBe(Math.floor((hash * 100_000) / 2 ** 32));
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1_000 });
});

test('at every threshold, the limit is the last hash of the last bucket that is on', () => {
  const wrong = [];
  for (let threshold = 1; threshold < 100_000; threshold++) {
    const last = Number((BigInt(threshold) * 2n ** 32n - 1n) / 100_000n);
    for (const hash of [0, last | 0, (last + 1) | 0, -1]) {
      if (isWithin(limitOf(threshold), hash) !== bucketAt(hash) < threshold) wrong.push([threshold, hash]);
    }
  }
  expect(wrong).toEqual([]);
});

test('200 subjects, asked in any order, each get the buckets of their own identifiers', async () => {
  const subjects = Array.from({ length: 200 }, (_, index) =>
    subjectWith(`kind-${index}`, ({ id }) => `${id}-${index}`),
  );
  const { manager } = await startApplication({ subjects });
  const declared = [];
  for (const subject of [...subjects, ...subjects]) {
    declared.push(new TypedFlag(`flag-${declared.length}`, { manager }));
    await manager.rollout(declared.at(-1), subject, 50);
  }
  for (const id of ['a', 'ë', 'x'.repeat(124), 'x'.repeat(125), 'a']) {
    const expected = declared.map((flag, index) => bucketFor(flag.id, `${id}-${index % 200}`) < 50_000);
    const states = manager.statesForRequest(requestOf({ id }));
    expect(declared.map((flag) => states[flag.id])).toEqual(expected);
    expect(declared.toReversed().map((flag) => flag.stateForObject({ id }))).toEqual(expected.toReversed());
  }
});

test.each([100, 20_000])('%d targets still count after their flag is declared with another salt', async (count) => {
  const { manager, sudoku } = await startApplication();
  const listed = someAccounts(count);
  await manager.include(sudoku, accounts, listed.keys());
  const countOn = (flag) => someAccounts(2 * count).filter((account) => flag.stateForObject(account)).length;
  expect(countOn(sudoku)).toBe(count);
  expect(countOn(new TypedFlag('sudoku', { manager, salt: 'pepper' }))).toBe(count);
});

test('a number, its text and its bigint are one identifier', () => {
  for (const number of [0, 42, -7, 1_000_000, 2 ** 31, Number.MAX_SAFE_INTEGER]) {
    expect(bucketFor('sudoku', number)).toBe(bucketFor('sudoku', String(number)));
    expect(bucketFor('sudoku', BigInt(number))).toBe(bucketFor('sudoku', String(number)));
  }
});

test.each(['', 1.5, NaN, 2 ** 53, {}, undefined])('%o has no bucket', (identifier) => {
  expect(() => bucketFor('sudoku', identifier)).toThrow(TypeError);
});

test.each([
  [0, 0, false],
  [0.001, 0, true],
  [0.29, 289, true],
  [0.29, 290, false],
  [99.999, 99_999, false],
  [100, 99_999, true],
])('at %d percent, bucket %d is %s', async (percentage, bucket, state) => {
  const { manager, sudoku } = await startApplication({ db: ':memory:' });
  await manager.rollout(sudoku, accounts, percentage);
  const { identifier } = vectors.find((vector) => vector.flag === 'sudoku' && vector.bucket === bucket);
  expect(sudoku.stateForObject({ id: identifier })).toBe(state);
});

test('two flags at 20% share about 4% of identifiers, and all of them with one salt', async () => {
  const { manager, sudoku } = await startApplication();
  const [chess, twin] = [new TypedFlag('chess', { manager }), new TypedFlag('twin', { manager, salt: 'sudoku' })];
  for (const flag of [sudoku, chess, twin]) await manager.rollout(flag, accounts, 20);
  const on = someAccounts(100_000).filter((account) => sudoku.stateForObject(account));
  expect(on.filter((account) => chess.stateForObject(account)).length / 100_000).toBeCloseTo(0.04, 2);
  expect(on.every((account) => twin.stateForObject(account))).toBe(true);
});
