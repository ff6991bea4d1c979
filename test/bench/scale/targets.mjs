import { formatCount, repeat } from '../figures.mjs';
import { seededDatabase, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';

async function measureAt(count) {
  const db = await seededDatabase(1, count);
  return withApplications(2, async (writer, follower) => {
    // This loads knex and the driver, which is a pause of its own, and the same for any number of targets.
    await writer.call('start', { db: ':memory:', flagCount: 1 });
    await writer.call('stop');
    const emptyHeap = await writer.call('heap');
    const { time, pause } = await writer.call('start', { db, flagCount: 1 });
    await writer.call('verifyTargets', count);
    const heap = (await writer.call('heap')) - emptyHeap;

    await follower.call('start', { db, flagCount: 1, pollInterval: false, countsQueries: true });
    const fetches = await repeat(20, async (index) => {
      await writer.call('include', `new-${index}`);
      return follower.call('fetchInclusion', `new-${index}`);
    });
    const most = (key) => Math.max(...fetches.map((fetch) => fetch[key]));
    return { time, pause, heap, busy: most('busy'), statements: most('statements'), rowsRead: most('rowsRead') };
  });
}

export function measure() {
  return atTwoSizes({
    usual: 100_000,
    label: (count) => `${formatCount(count)} targets`,
    measureAt,
    rows: [
      { key: 'time', title: 'Loading them', unit: 'ms' },
      { key: 'pause', title: 'Longest pause of the event loop meanwhile', unit: 'ms', under: 100 },
      { key: 'heap', title: 'Heap', unit: 'MB', under: 100 },
      { key: 'busy', title: 'One more target: event loop of another process', unit: 'ms', under: 20 },
      { key: 'statements', title: 'One more target: its queries, with the poll', growth: 'flat' },
      { key: 'rowsRead', title: 'One more target: the rows that it reads', growth: 'flat' },
    ],
  });
}
