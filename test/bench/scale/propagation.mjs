import { setTimeout as delay } from 'node:timers/promises';
import { tsImport } from 'tsx/esm/api';
import { median, repeat } from '../figures.mjs';
import { seed, seededDatabase, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';

const FLAGS = 100;
const POLL_INTERVAL = 1_000;

/** For each of some changes, the milliseconds from the call until the last process has it. */
function timesToReachAll(db, processes, changes) {
  return withApplications(1 + processes, async (writer, ...followers) => {
    for (const application of [writer, ...followers]) {
      await application.call('start', { db, flagCount: FLAGS, pollInterval: POLL_INTERVAL });
    }
    return repeat(changes, async (index) => {
      const { revision, calledAt } = await writer.call('include', `new-${index}`);
      // Asking at once would take the processors from those who are fetching.
      await delay(150);
      return Math.max(...(await Promise.all(followers.map(({ call }) => call('arrivalOf', revision))))) - calledAt;
    });
  });
}

async function measureAt(postgres, processes) {
  const url = await postgres.createDatabase();
  await seed(url, FLAGS, 100);
  const pushed = await timesToReachAll(url, processes, 41);
  const polled = await timesToReachAll(await seededDatabase(FLAGS, 100), processes, 8);
  return { median: median(pushed), slowest: Math.max(...pushed), polled: Math.max(...polled) };
}

export async function measure() {
  const missing = (await tsImport('../../support/binaries.ts', import.meta.url)).missingBinaries('postgres');
  if (missing.length > 0) return { skipped: `${missing.join(' and ')} must be installed.` };
  const postgres = await (await tsImport('../../support/servers.ts', import.meta.url)).startPostgres();
  try {
    return await atTwoSizes({
      usual: 3,
      label: (count) => `${count} processes`,
      measureAt: (processes) => measureAt(postgres, processes),
      rows: [
        { key: 'median', title: 'Postgres, the median of 41 changes', unit: 'ms', under: 100 },
        { key: 'slowest', title: 'Postgres, the slowest', unit: 'ms', growth: false },
        { key: 'polled', title: 'SQLite, the slowest of 8', unit: 'ms', under: POLL_INTERVAL, growth: false },
      ],
    });
  } finally {
    await postgres.stop();
  }
}
