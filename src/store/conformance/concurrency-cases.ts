import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { within } from '../deadline.js';
import { collect } from '../pages.js';
import { commitOf, manyTargets, write, type Cases } from './steps.js';

/** Only a store that fails a case waits this long. */
const PATIENCE = 10_000;

export const concurrencyCases: Cases = {
  async 'writers take turns, and each sees what the last one stored'(store, other) {
    let deciding = 0;
    const writes = Array.from({ length: 20 }, (_, index) =>
      (index % 2 ? store : other).write(async (reader) => {
        assert.equal(++deciding, 1, 'Two writers held the lock at once.');
        const commit = await commitOf(reader, [{ put: [{}] }]);
        await delay(2);
        deciding--;
        return commit;
      }),
    );
    await Promise.allSettled(writes);
    await Promise.all(writes);
    const descending = Array.from({ length: 20 }, (_, index) => 20 - index);
    assert.deepEqual(
      (await store.flags()).flags[0]?.rollouts.map(({ id }) => id),
      descending,
    );
    assert.deepEqual(
      (await store.entries({ order: 'newest', limit: 99 })).map(({ revision }) => revision),
      descending,
    );
  },

  async 'a writer who holds the lock holds up no reader'(store, other) {
    await write(store, { add: manyTargets(1) });
    await store.write(async () => {
      const reads = [store, other].flatMap((it) => [it.head(), it.flags(), collect(it.targetsAt(1)), it.catalog()]);
      await within(PATIENCE, Promise.all(reads), () => new Error('A read waited for the write lock.'));
      return undefined;
    });
  },

  async 'a reader sees each commit whole or not at all'(store, other) {
    let isWriting = true;
    async function writeRounds() {
      for (let round = 0; round < 15 && isWriting; round++) {
        await write(store, { flagId: 'a', put: [{}], add: manyTargets(20, `${round}-`) }, { flagId: 'b', put: [{}] });
        await delay(1);
      }
    }
    async function readMeanwhile() {
      for (; isWriting; await delay(0)) {
        const polled = await other.head();
        const { head, flags } = await other.flags();
        const rounds = head.revision / 2;
        assert.ok(head.revision >= polled.revision, 'The poll was ahead of the flags.');
        assert.deepEqual(
          flags.map(({ rollouts }) => rollouts.length),
          rounds === 0 ? [] : [rounds, rounds],
        );
        const entries = await other.entries({ order: 'oldest', before: head.revision + 1, limit: 99 });
        assert.equal(entries.length, head.revision);
        assert.equal(new Set((await collect(other.targetsAt(head.revision))).map(({ row }) => row)).size, rounds * 20);
      }
    }
    const both = [writeRounds(), readMeanwhile()].map((task) => task.finally(() => (isWriting = false)));
    await Promise.allSettled(both);
    await Promise.all(both);
  },

  async 'a subscription, if the store has them, is silent once it is ended'(store, other) {
    let calls = 0;
    const end = store.subscribe?.(() => calls++);
    await write(other, { switch: 'on' });
    end?.();
    const callsAtEnd = calls;
    await write(other, { switch: 'off' });
    await store.head();
    assert.equal(calls, callsAtEnd);
  },
};
