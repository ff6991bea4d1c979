import type { Knex } from 'knex';
import { StoreUnavailableError } from '../../core/errors.js';
import type { Binding, Dialect, Restore, Row } from './dialect.js';
import { isSqliteBusy, lockTimedOut, translate, type Settings } from './failures.js';

/** Rejects with `late()` if the promise takes longer than so many milliseconds. */
export function within<T>(milliseconds: number, promise: Promise<T>, late: () => Error): Promise<T> {
  let timer: NodeJS.Timeout;
  const deadline = new Promise<never>((_, reject) => {
    // An answer that arrived while the event loop was blocked is read before the deadline counts.
    timer = setTimeout(() => (timer = setTimeout(() => reject(late()), 1)), milliseconds);
  });
  return Promise.race([promise, deadline]).finally(() => clearTimeout(timer));
}

/** One connection, for one piece of work. */
export class Session {
  lockTimeout: number;
  private broken: Error | undefined;

  constructor(
    private readonly client: Knex.Client,
    private readonly connection: object,
    readonly dialect: Dialect,
    private readonly settings: Settings,
  ) {
    this.lockTimeout = settings.lockTimeout;
  }

  query(sql: string, bindings: readonly Binding[] = []): Promise<Row[]> {
    return this.run(sql, bindings, this.settings.timeout);
  }

  /** For a statement that may wait for a lock, on top of the time that it takes. */
  waitingQuery(sql: string, bindings: readonly Binding[] = []): Promise<Row[]> {
    return this.run(sql, bindings, this.settings.timeout + Math.ceil(this.lockTimeout / 1000) * 1000);
  }

  /** All reads in `work` see one state. */
  async reading<T>(work: () => Promise<T>): Promise<T> {
    return this.transact(this.dialect.beginRead, ['commit'], ['rollback'], work);
  }

  /** A transaction of our own. */
  async writing<T>(work: () => Promise<T>): Promise<T> {
    const { dialect } = this;
    const transact = (body: () => Promise<T>) => this.transact(dialect.beginWrite, ['commit'], ['rollback'], body);
    // Postgres takes the limit inside the transaction; SQLite needs it before, since it locks as it begins.
    return dialect.name === 'postgres'
      ? transact(() => this.withLockLimit(false, work))
      : this.withLockLimit(false, () => transact(work));
  }

  /** A part of the host's transaction. If it fails, only that part is undone, and the transaction goes on. */
  async joining<T>(work: () => Promise<T>): Promise<T> {
    const [begin, release] = ['savepoint typed_rollout', 'release savepoint typed_rollout'];
    return this.withLockLimit(true, () => this.transact([begin], [release], [`rollback to ${begin}`, release], work));
  }

  /** If putting things back fails, the connection is in no known state, and must not return to the pool. */
  async tidyUp(restore: Restore | undefined): Promise<void> {
    await restore?.().catch((error: Error) => this.discard(error));
  }

  discard(reason: Error): void {
    this.broken ??= reason;
    const socket = this.dialect.socketOf(this.connection);
    if (!socket) return;
    Object.assign(this.connection, { __knex__disposed: reason.message });
    socket.destroy();
  }

  lockTimedOut(): Error {
    return lockTimedOut(this.settings);
  }

  private async withLockLimit<T>(joined: boolean, work: () => Promise<T>): Promise<T> {
    const restore = await this.dialect.limitLockWait(this, this.lockTimeout, joined);
    try {
      return await work();
    } finally {
      await this.tidyUp(restore);
    }
  }

  private async transact<T>(
    begin: readonly string[],
    commit: readonly string[],
    rollback: readonly string[],
    work: () => Promise<T>,
  ): Promise<T> {
    const runAll = async (statements: readonly string[]) => {
      for (const statement of statements) await this.query(statement);
    };
    await runAll(begin);
    try {
      const result = await work();
      await runAll(commit);
      return result;
    } catch (error) {
      await this.tidyUp(() => runAll(rollback));
      throw error;
    }
  }

  private async run(sql: string, bindings: readonly Binding[], timeout: number): Promise<Row[]> {
    const giveUpAt = performance.now() + this.lockTimeout;
    for (;;) {
      if (this.broken) throw this.broken;
      try {
        return this.dialect.rowsOf(await this.send(sql, bindings, timeout));
      } catch (error) {
        if (!isSqliteBusy(error) || performance.now() >= giveUpAt) throw translate(error, this.settings);
        await new Promise((resolve) => setTimeout(resolve, 2 + Math.random() * 20));
      }
    }
  }

  /** Goes below knex's query builder, so that the host's `wrapIdentifier` and `postProcessResponse` do not apply. */
  private async send(sql: string, bindings: readonly Binding[], timeout: number): Promise<unknown> {
    const statement = { method: 'raw', sql, bindings: bindings.map(this.dialect.encode) };
    const answer = this.client.query(this.connection, statement) as Promise<{ response: unknown }>;
    // A file cannot hang as a server can, and a statement on it cannot be cut off.
    if (this.dialect.name === 'sqlite') return (await answer).response;
    const late = () => {
      const error = new StoreUnavailableError(
        `No answer came from ${this.settings.label} within ${timeout} ms. Check the server and the network.`,
      );
      this.discard(error);
      return error;
    };
    return (await within(timeout, answer, late)).response;
  }
}
