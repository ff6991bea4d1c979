import { formatCount, repeat } from '../figures.mjs';
import { seededDatabase, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';

const FLAGS = 100;

async function measureAt(changes) {
  const options = { db: await seededDatabase(FLAGS, 100), flagCount: FLAGS, pollInterval: false };
  return withApplications(2, async (writer, reader) => {
    await writer.call('start', options);
    await writer.call('change', changes);
    await writer.call('stop');

    // Starts in one process, since loading knex would hide what the history costs.
    const runs = await repeat(15, async () => {
      const { time } = await reader.call('start', options);
      const poll = await reader.call('pollTime');
      await reader.call('stop');
      return { time, poll };
    });
    return { start: Math.min(...runs.map(({ time }) => time)), poll: Math.min(...runs.map(({ poll }) => poll)) };
  });
}

export function measure() {
  return atTwoSizes({
    usual: 1_000,
    label: (count) => `after ${formatCount(count)} changes`,
    measureAt,
    rows: [
      { key: 'start', title: '`start`', unit: 'ms', growth: 'flat' },
      { key: 'poll', title: 'A poll', unit: 'ms', growth: 'flat' },
    ],
  });
}
