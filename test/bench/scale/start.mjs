import { formatCount, median, repeat } from '../figures.mjs';
import { seededDatabase, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';

const TARGETS_PER_FLAG = 100;

async function measureAt(flagCount) {
  const db = await seededDatabase(flagCount, TARGETS_PER_FLAG);
  const startOnce = async (application) => {
    const { time } = await application.call('start', { db, flagCount });
    await application.call('verifyTargets', TARGETS_PER_FLAG);
    return time;
  };
  return { time: median(await repeat(3, () => withApplications(1, startOnce))) };
}

export function measure() {
  return atTwoSizes({
    usual: 1_000,
    label: (count) => `${formatCount(count)} flags, ${formatCount(count * TARGETS_PER_FLAG)} targets`,
    measureAt,
    rows: [{ key: 'time', title: '`start` in a new process', unit: 'ms', under: 1_000, usualOnly: true }],
  });
}
