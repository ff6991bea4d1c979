import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { ROOT } from '../built.mjs';
import { formatCount } from '../figures.mjs';
import { seededDatabase, temporaryPath, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';
import { identifiersFrom } from './identifiers.mjs';

/** Makes the command write its peak resident kilobytes to descriptor 3. */
const REPORT_PEAK =
  'data:text/javascript,import { writeSync } from "node:fs";' +
  'process.on("exit", () => writeSync(3, String(process.resourceUsage().maxRSS)));';

async function measureAt(count) {
  const [db, file] = [await seededDatabase(1, 0), temporaryPath('targets.csv')];
  const rows = identifiersFrom(0, count).map((id, index) => `${id},2020-01-${10 + (index % 20)},2999-12-31\n`);
  writeFileSync(file, `id,start,end\n${rows.join('')}`);

  const command = [`${ROOT}dist/cli.mjs`, 'include', 'feature-0', 'users', '--file', file, '--db', db];
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, ['--import', REPORT_PEAK, ...command], {
    stdio: ['ignore', 'pipe', 'pipe', 'pipe'],
  });
  const time = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`The command failed: ${output[2]}`);

  await withApplications(1, async (application) => {
    await application.call('start', { db, flagCount: 1 });
    await application.call('verifyTargets', count);
  });
  return { time, memory: (Number(output[3]) * 1024) / 1e6 };
}

export function measure() {
  return atTwoSizes({
    usual: 100_000,
    label: (count) => `${formatCount(count)} rows`,
    measureAt,
    rows: [
      { key: 'time', title: 'The whole command', unit: 's', under: 30 },
      { key: 'memory', title: 'Its peak resident memory', unit: 'MB', under: 500 },
    ],
  });
}
