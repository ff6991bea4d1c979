// It has a file to itself, since it measures the heap of a process that has seen no target yet.
import { execFileSync } from 'node:child_process';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { getHeapStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { keepHeapLean } from '../../src/cli/input/lean-heap.js';
import { TargetDifference } from '../../src/manager/changes/compare-targets.js';
import { targetParser } from '../../src/manager/changes/target-input.js';
import { byIdentifier, inStoringOrder } from '../../src/manager/changes/target-order.js';
import { readTargetFile } from '../../src/operator/target-file/index.js';

const COUNT = 60_000;
const lines = Array.from({ length: COUNT }, (_, index) => `${1_000_000 + index},2020-01-10,2999-12-31\n`);
const file = Buffer.from(`id,start,end\n${lines.join('')}`);

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

async function heapInUse() {
  await nextTurn();
  collectGarbage();
  return getHeapStatistics().used_heap_size;
}

async function replaceEveryTarget() {
  const { targets } = await readTargetFile(file);
  const parse = targetParser({ flag: () => undefined, subjects: new Map() }, 'a', 'users', 'include');
  const wanted = await inStoringOrder(targets.map((it) => parse(it.identifier, it)));
  const difference = new TargetDifference('stay');
  for (const page of byIdentifier(wanted)) {
    await difference.compare(page, [page.map((it, row) => ({ ...it, row, flagId: 'a', until: it.until! + row + 1 }))]);
  }
  return difference;
}

test('the targets of a file share their times', async () => {
  keepHeapLean();
  await replaceEveryTarget();
  const before = await heapInUse();
  const difference = await replaceEveryTarget();
  const bytes = (await heapInUse()) - before;
  // A target and the row that it replaces take about 196 bytes, and 16 more for each time that is copied.
  expect(bytes / difference.updatedTargets).toBeLessThan(205);
});

test('V8 still has the option that limits the growth of its heap', () => {
  expect(execFileSync(process.execPath, ['--v8-options'], { encoding: 'utf8' })).toContain('--heap-growing-percent ');
});
