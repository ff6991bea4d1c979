import { FlagManager } from '../manager/flag-manager.js';
import { parseStartOptions } from '../manager/start-options.js';
import { checkTimeZone } from '../operator/calendar.js';
import { Operator } from '../operator/operator.js';
import { KnexStore } from '../store/knex/knex-store.js';
import type { Pages, TargetRow } from '../store/store.js';
import type { Invocation } from './invocation.js';

/** Long enough to outwait another command that is storing a large file. */
const LOCK_TIMEOUT = 60_000;
const EXCLUSIONS_PER_QUERY = 20_000;

export interface Needs {
  readonly writes?: boolean;
  readonly migrates?: boolean;
  /**
   * The targets that the snapshot must hold. A change compares with the database itself, so turning a flag off need not
   * wait for a million of them to load. Only the warning that an exclusion overrules an inclusion reads some.
   */
  readonly targets: 'all' | 'none' | { readonly exclusionsOf: string };
}

class SparingStore extends KnexStore {
  needed: Needs['targets'] = 'all';

  override targetsAt(revision: number): Pages<TargetRow> {
    if (this.needed === 'all') return super.targetsAt(revision);
    return this.needed === 'none' ? [] : this.exclusions(this.needed.exclusionsOf);
  }

  private async *exclusions(flagId: string): AsyncGenerator<TargetRow[]> {
    const subjectIds = (await this.flags()).flags.find(({ id }) => id === flagId)?.attached ?? [];
    for (let offset = 0; ; offset += EXCLUSIONS_PER_QUERY) {
      const page = await this.searchTargets({
        flagId,
        subjectIds,
        kinds: ['exclude'],
        offset,
        limit: EXCLUSIONS_PER_QUERY,
      });
      yield page;
      if (page.length < EXCLUSIONS_PER_QUERY) return;
    }
  }
}

/** Starts a manager that knows no code and, unless it migrates, creates nothing. */
export async function withManager<T>(
  { options, terminal }: Invocation,
  { writes = false, migrates = false, targets }: Needs,
  work: (manager: FlagManager) => Promise<T>,
): Promise<T> {
  const setup = parseStartOptions({ db: options.db, migrate: migrates, lockTimeout: LOCK_TIMEOUT });
  const store = new SparingStore(setup.db, setup);
  store.needed = targets;
  const manager = new FlagManager();
  try {
    terminal.progress('Loading the rules');
    await manager.start({ store, pollInterval: false, readOnly: !writes });
    return await work(manager);
  } finally {
    await manager.stop();
  }
}

export async function withOperator<T>(
  invocation: Invocation,
  needs: Needs,
  work: (operator: Operator) => Promise<T> | T,
): Promise<T> {
  const timeZone = checkTimeZone(invocation.options.timeZone);
  return withManager(invocation, needs, async (manager) => work(await Operator.open(manager, timeZone)));
}
