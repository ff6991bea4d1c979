import { formatCount, median, repeat } from '../figures.mjs';
import { seededDatabase, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';

const MINUTES = 3;
const SAMPLES_PER_MINUTE = 12;

/** The first minute is left out: code is still being compiled, and caches filled. */
function heapOf(samples) {
  const heaps = samples.map(({ heap }) => heap);
  const late = median(heaps.slice(-3));
  return { late, growth: late - median(heaps.slice(SAMPLES_PER_MINUTE, SAMPLES_PER_MINUTE + 3)) };
}

async function measureAt(flagCount) {
  const db = await seededDatabase(flagCount, 100);
  return withApplications(2, async (...applications) => {
    const soak = async (application, isWriter) => {
      await application.call('start', { db, flagCount, pollInterval: 100 });
      return repeat(MINUTES * SAMPLES_PER_MINUTE, () =>
        application.call('work', 60_000 / SAMPLES_PER_MINUTE, isWriter),
      );
    };
    const [writer, follower] = await Promise.all([soak(applications[0], true), soak(applications[1], false)]);
    return {
      changes: follower.at(-1).revision - follower[0].revision,
      checks: (writer.at(-1).checks + follower.at(-1).checks) / 1e6,
      heap: heapOf(follower).late,
      writerGrowth: heapOf(writer).growth,
      followerGrowth: heapOf(follower).growth,
    };
  });
}

export function measure() {
  return atTwoSizes({
    usual: 1_000,
    together: true,
    label: (count) => `${formatCount(count)} flags, ${formatCount(count * 100)} targets`,
    measureAt,
    rows: [
      { key: 'changes', title: 'Changes followed', growth: false },
      { key: 'checks', title: 'Checks', unit: 'million', growth: false },
      { key: 'heap', title: 'Heap of the follower at the end', unit: 'MB' },
      { key: 'followerGrowth', title: 'Its growth after the first minute', unit: 'MB', under: 2, growth: false },
      { key: 'writerGrowth', title: 'The same for the writer', unit: 'MB', under: 2, growth: false },
    ],
  });
}
