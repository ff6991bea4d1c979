import { copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { withProcesses } from '../processes.mjs';

const APPLICATION = new URL('application.mjs', import.meta.url);

const folder = mkdtempSync(join(tmpdir(), 'typed-rollout-bench-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

const originals = new Map();
let paths = 0;

/** A new path, which is deleted when the run ends. */
export function temporaryPath(name) {
  return join(folder, `${++paths}-${name}`);
}

/** Gives `work` some new processes that run application.mjs, each as an argument. */
export function withApplications(count, work) {
  return withProcesses(APPLICATION, count, (processes) => work(...processes));
}

export function seed(db, flagCount, targetsPerFlag) {
  return withApplications(1, async (application) => {
    await application.call('start', { db, flagCount });
    await application.call('seed', targetsPerFlag);
    await application.call('stop');
  });
}

/** A SQLite file of its own, in which each flag has one rollout and some targets. */
export async function seededDatabase(flagCount, targetsPerFlag) {
  const key = `${flagCount}x${targetsPerFlag}.db`;
  if (!originals.has(key)) {
    originals.set(key, temporaryPath(key));
    await seed(originals.get(key), flagCount, targetsPerFlag);
  }
  const db = temporaryPath(key);
  copyFileSync(originals.get(key), db);
  return db;
}
