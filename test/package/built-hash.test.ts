// The build changes how murmurhash returns its result, so the vectors are run against what is published too.
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import vectors from '../core/fixtures/buckets.json';
import { root } from './compile.js';

const load = {
  import: () => import(`${root}dist/index.mjs`),
  require: () => createRequire(root)(`${root}dist/index.cjs`),
};

test.each(['import', 'require'] as const)('by %s, the built package has the frozen buckets', async (way) => {
  const { bucketFor, FlagManager, MemoryStore, TypedFlag, UserSubject } = await load[way]();
  const [manager, users] = [new FlagManager(), new UserSubject()];
  await manager.start({ store: new MemoryStore(), subjects: [users] });
  for (const { flag: salt, identifier, bucket } of vectors) {
    expect(bucketFor(salt, identifier)).toBe(bucket);
    const flag = new TypedFlag('sudoku', { manager, salt });
    await manager.rollout(flag, users, bucket / 1000);
    expect(flag.stateForObject({ id: identifier })).toBe(false);
    await manager.rollout(flag, users, (bucket + 1) / 1000);
    expect(flag.stateForObject({ id: identifier })).toBe(true);
  }
  await manager.stop();
});
