import { FlagManager } from '../manager/flag-manager.js';
import type { StartOptions } from '../manager/start-options.js';
import { checkTimeZone } from '../operator/calendar.js';
import { Operator } from '../operator/operator.js';
import type { Invocation } from './invocation.js';

/** Long enough to outwait another command that is storing a large file. */
const LOCK_TIMEOUT = 60_000;

/** Starts a manager that knows no code and, unless told to migrate, creates nothing. */
export async function withManager<T>(
  { options, terminal }: Invocation,
  start: StartOptions,
  work: (manager: FlagManager) => Promise<T>,
): Promise<T> {
  const manager = new FlagManager();
  try {
    terminal.progress('Loading the rules');
    await manager.start({ db: options.db, pollInterval: false, migrate: false, lockTimeout: LOCK_TIMEOUT, ...start });
    return await work(manager);
  } finally {
    await manager.stop();
  }
}

export async function withOperator<T>(
  invocation: Invocation,
  access: 'read' | 'write',
  work: (operator: Operator, manager: FlagManager) => Promise<T> | T,
): Promise<T> {
  const timeZone = checkTimeZone(invocation.options.timeZone);
  return withManager(invocation, { readOnly: access === 'read' }, async (manager) =>
    work(await Operator.open(manager, timeZone), manager),
  );
}
