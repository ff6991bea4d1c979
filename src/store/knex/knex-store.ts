import { LockTimeoutError, StoreUnavailableError } from '../../core/errors.js';
import type { StoredFlag } from '../../core/rules.js';
import type { Head } from '../../core/snapshot.js';
import type {
  CatalogRow,
  Commit,
  EntryQuery,
  LockedReader,
  Pages,
  Store,
  StoredEntry,
  TargetQuery,
  TargetRow,
} from '../store.js';
import { ignore, Turns } from '../turns.js';
import { connect } from './connect.js';
import type { Database } from './database.js';
import { notMigrated } from './failures.js';
import { listen } from './listener.js';
import { checkVersion, ensureTables, VERSION_QUERY } from './migrations.js';
import { Reads } from './reads.js';
import { headFrom } from './rows.js';
import type { Session } from './session.js';
import { lock, publish, store } from './writes.js';

export interface KnexStoreOptions {
  readonly migrate: boolean;
  readonly timeout: number;
  readonly lockTimeout: number;
}

type Decide = (reader: LockedReader) => Promise<Commit | undefined>;

/** Publishing is repeated at the next poll, so it need not wait long for a writer. */
const PUBLISH_LOCK_TIMEOUT = 1_000;

/** Rules in SQLite, Postgres or MySQL. */
export class KnexStore implements Store {
  private connected: Database | undefined;
  private readonly reads = new Reads(async (sql, bindings) => this.database.session((it) => it.query(sql, bindings)));
  /** Writers wait here, not in the database, where each would hold a connection that a poll needs. */
  private readonly writers = new Turns();
  private readonly joinedWriters = new WeakMap<object, Turns>();
  private lastStall: { error: Error; at: number } | undefined;

  constructor(
    private readonly db: string | object,
    private readonly options: KnexStoreOptions,
  ) {}

  async open(): Promise<void> {
    this.connected ??= await connect(this.db, { ...this.options, create: this.options.migrate });
    await ensureTables(this.connected, this.options.migrate);
  }

  async close(): Promise<void> {
    const database = this.connected;
    this.connected = undefined;
    await database?.close();
  }

  async head(): Promise<Head> {
    return this.database.session((session) => this.readHead(session));
  }

  async flags(): Promise<{ head: Head; flags: StoredFlag[] }> {
    return this.database.session((session) =>
      session.reading(async () => ({
        head: await this.readHead(session),
        flags: await new Reads((sql, bindings) => session.query(sql, bindings)).allFlags(),
      })),
    );
  }

  entries(query: EntryQuery): Promise<StoredEntry[]> {
    return this.reads.entries(query);
  }

  changedTargets(revision: number, side: 'added' | 'removed'): Pages<TargetRow> {
    return this.reads.changedTargets(revision, side);
  }

  targetsAt(revision: number): Pages<TargetRow> {
    return this.reads.targetsAt(revision);
  }

  searchTargets(query: TargetQuery): Promise<TargetRow[]> {
    return this.reads.searchTargets(query);
  }

  onceNames(): Promise<string[]> {
    return this.reads.onceNames();
  }

  async write(decide: Decide, transaction?: object): Promise<void> {
    return transaction ? this.writeWithin(transaction, decide) : this.writeAlone(decide);
  }

  catalog(): Promise<CatalogRow[]> {
    return this.reads.catalog();
  }

  async publish(rows: readonly CatalogRow[]): Promise<void> {
    await this.database.session((session) => {
      session.lockTimeout = Math.min(session.lockTimeout, PUBLISH_LOCK_TIMEOUT);
      return session.writing(() => publish(session, rows));
    });
  }

  subscribe(onChange: () => void): () => void {
    return this.database.dialect.notify ? listen(this.database, onChange) : ignore;
  }

  private get database(): Database {
    if (this.connected) return this.connected;
    throw new StoreUnavailableError('The store is closed. Call start() again to use the database.');
  }

  private async readHead(session: Session): Promise<Head> {
    const { settings } = this.database;
    const [state] = await session.query(
      `select revision, stamp, (${VERSION_QUERY}) as version from typed_rollout_state`,
    );
    if (!state) throw notMigrated(settings);
    checkVersion(Number(state.version), settings);
    return headFrom(state);
  }

  private writeAlone(decide: Decide): Promise<void> {
    const queuedAt = performance.now();
    return this.writers.take(async () => {
      // Those who queued behind a stalled write have waited as long as it did, and would each wait as long again.
      if (this.lastStall && this.lastStall.at > queuedAt) throw this.lastStall.error;
      let sent = false;
      try {
        await this.database.session((session) =>
          session.writing(async () => {
            sent = await this.decideAndStore(session, decide);
          }),
        );
      } catch (error) {
        if (!(error instanceof LockTimeoutError || error instanceof StoreUnavailableError)) throw error;
        this.lastStall = { error, at: performance.now() };
        if (!sent || error.code !== StoreUnavailableError.code) throw error;
        throw new StoreUnavailableError(`${error.message} The change may have been stored: look at the history.`);
      }
    });
  }

  private async writeWithin(transaction: object, decide: Decide): Promise<void> {
    const turns = this.joinedWriters.get(transaction) ?? new Turns();
    this.joinedWriters.set(transaction, turns);
    await turns.take(async () => {
      const session = await this.database.sessionIn(transaction);
      await session.joining(() => this.decideAndStore(session, decide));
    });
  }

  /** Resolves to whether there was anything to store. */
  private async decideAndStore(session: Session, decide: Decide): Promise<boolean> {
    const commit = await decide(await lock(session, this.database.settings));
    if (commit) await store(session, commit);
    return commit !== undefined;
  }
}
