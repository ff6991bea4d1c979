import { readFileSync } from 'node:fs';
import { formatFigure, table, verdict } from '../figures.mjs';
import { withProcesses } from '../processes.mjs';
import { drawChart } from './chart.mjs';
import { expectedShare, WORKLOADS } from './workloads.mjs';

const RUNNER = new URL('runner.mjs', import.meta.url);
const OURS = 'typed-rollout';
const BARE_HASH = 'bare-hash';
/** The package of each module in libraries/. */
const PEERS = {
  'flagd-core': '@openfeature/flagd-core',
  growthbook: '@growthbook/growthbook',
  unleash: 'unleash-client',
  launchdarkly: '@launchdarkly/node-server-sdk',
};
const LIBRARIES = [OURS, ...Object.keys(PEERS)];

const WARM_UP = 300;
const ROUNDS = 40;
const ROUND = 25;
/** In percentage points: about five standard deviations of a share among 50,000. */
const TOLERANCE = 1;

export async function measure() {
  const results = [];
  for (const workload of WORKLOADS) results.push(await race(workload));
  const { dependencies } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'));
  const versions = Object.values(PEERS).map((name) => `${name} ${dependencies[name]}`);
  return {
    markdown: [timesTable(results), hashTable(results[0]), `The peers are ${versions.join(', ')}.`].join('\n\n'),
    chart: drawChart(results.slice(0, 3), LIBRARIES),
  };
}

function race(workload) {
  const names = workload === WORKLOADS[0] ? [...LIBRARIES, BARE_HASH] : LIBRARIES;
  return withProcesses(RUNNER, names.length, async (processes) => {
    const runners = new Map(names.map((name, index) => [name, processes[index]]));
    await Promise.all(names.map((name) => prepare(runners.get(name), name, workload)));

    // The libraries take turns, so that whatever else the machine does falls on all of them.
    const times = Object.fromEntries(names.map((name) => [name, Infinity]));
    for (let round = 0; round < ROUNDS; round++) {
      for (const [name, runner] of runners) times[name] = Math.min(times[name], await runner.call('round', ROUND));
    }
    const bytes = {};
    if (runners.has(BARE_HASH)) {
      for (const name of [OURS, BARE_HASH]) bytes[name] = await runners.get(name).call('allocation');
    }
    return { workload, times, bytes };
  });
}

async function prepare(runner, name, workload) {
  await runner.call('prepare', name, workload.name);
  const [share, expected] = [await runner.call('share'), expectedShare(workload)];
  if (!(Math.abs(share - expected) < TOLERANCE)) {
    throw new Error(`${name} is on for ${share}% in "${workload.title}", where the rules give ${expected}%.`);
  }
  await runner.call('round', WARM_UP);
}

function timesTable(results) {
  const rows = results.map(({ workload, times }) => {
    const lead = Math.min(...Object.keys(PEERS).map((name) => times[name])) / times[OURS];
    return [
      workload.title,
      ...LIBRARIES.map((name) => formatFigure(times[name])),
      `${formatFigure(lead)}×`,
      `over ${workload.lead}×: ${verdict(lead > workload.lead)}`,
    ];
  });
  return table(['nanoseconds for', ...LIBRARIES, 'lead', 'target'], rows);
}

function hashTable({ times, bytes }) {
  const ratio = times[OURS] / times[BARE_HASH];
  const [ourBytes, hashBytes] = [bytes[OURS], bytes[BARE_HASH]].map((count) => Math.abs(Math.round(count)));
  return table(
    ['one flag at 25%, 7-digit identifiers', 'the bare hash', 'a check', 'target'],
    [
      [
        'Time',
        formatFigure(times[BARE_HASH], 'ns'),
        `${formatFigure(ratio)}× that`,
        `within 1.5×: ${verdict(ratio <= 1.5)}`,
      ],
      ['Allocated, on average', `${hashBytes} bytes`, `${ourBytes} bytes`, `nothing: ${verdict(ourBytes === 0)}`],
    ],
  );
}
