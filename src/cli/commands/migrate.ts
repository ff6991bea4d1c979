import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { parseStartOptions } from '../../manager/start-options.js';
import { withManager } from '../database.js';
import type { Invocation } from '../invocation.js';

export async function migrate(invocation: Invocation): Promise<void> {
  const { options, terminal } = invocation;
  const path = resolve(parseStartOptions({ db: options.db }).db as string);
  const existed = existsSync(path);
  const { revision } = await withManager(
    invocation,
    { migrates: true, writes: true, targets: 'none' },
    async (manager) => manager.status(),
  );
  // A new file is named, since it may be a mistyped path. A URL never is, since it may hold a password.
  const created = !existed && existsSync(path) ? path : undefined;
  if (options.json) terminal.json({ revision, created });
  else terminal.print([created ? `Created the database ${created}.` : 'The tables are up to date.']);
}
