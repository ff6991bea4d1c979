import type { Socket } from 'node:net';
import type { Knex } from 'knex';
import { ConfigurationError, StoreUnavailableError, ValidationError } from '../../core/errors.js';
import { ignore } from '../turns.js';
import { dialectOf, DRIVERS, type Dialect } from './dialect.js';
import { translate, type Settings } from './failures.js';
import { Session, within } from './session.js';

interface Pool {
  readonly max?: number;
  readonly interval?: NodeJS.Timeout | null;
  numUsed?(): number;
  on(event: string, listener: (...values: never[]) => void): void;
}

/** How long a closing connection gets to say goodbye. */
const GOODBYE = 500;

/** Lends out the connections of a knex instance, our own or the host's. */
export class Database {
  readonly client: Knex.Client;
  readonly dialect: Dialect;
  private readonly sessions = new Set<Session>();
  private readonly sockets = new Set<Socket>();
  private closed = false;

  constructor(
    private readonly knex: Knex,
    readonly settings: Settings,
    readonly owned: boolean,
  ) {
    this.client = knex.client as Knex.Client;
    const dialect = dialectOf(this.client.driverName);
    if (!dialect) {
      throw new ConfigurationError(
        `The knex client "${this.client.driverName}" is not supported. Use one of: ${DRIVERS.join(', ')}.`,
      );
    }
    this.dialect = dialect;
    if (owned) this.releaseProcessWhenIdle(this.client.pool as unknown as Pool);
  }

  async session<T>(work: (session: Session) => Promise<T>): Promise<T> {
    const connection = await this.acquire();
    const session = new Session(this.client, connection, this.dialect, this.settings);
    const socket = this.owned ? this.dialect.socketOf(connection) : undefined;
    this.sessions.add(session);
    socket?.ref();
    try {
      if (this.closed) throw stopped();
      return await work(session);
    } finally {
      socket?.unref();
      this.sessions.delete(session);
      this.release(connection);
    }
  }

  /** A session on the connection of the host's transaction. */
  async sessionIn(transaction: object): Promise<Session> {
    const { client, isTransaction, isCompleted } = transaction as Partial<Omit<Knex.Transaction, 'client'>> & {
      client?: Knex.Client;
    };
    if (!isTransaction || !client || dialectOf(client.driverName) !== this.dialect) {
      throw new ValidationError(
        'transaction',
        '"transaction" must be a knex transaction on the database of the flags.',
      );
    }
    if (isCompleted?.()) {
      throw new ValidationError('transaction', 'The transaction has ended. Await the change inside the transaction.');
    }
    return new Session(client, (await client.acquireConnection()) as object, this.dialect, this.settings);
  }

  /** Cuts off whatever still runs. The host's knex stays open. */
  async close(): Promise<void> {
    this.closed = true;
    // A session on SQLite ends by itself, and must be left to roll back.
    if (this.dialect.name !== 'sqlite') for (const session of this.sessions) session.discard(stopped());
    if (!this.owned) return;
    const destroyed = this.knex.destroy();
    await (this.dialect.name === 'sqlite' ? destroyed : within(GOODBYE, destroyed, stopped)).catch(ignore);
    for (const socket of this.sockets) socket.destroy();
  }

  private async acquire(): Promise<object> {
    if (this.closed) throw stopped();
    const connection = this.client.acquireConnection() as Promise<object>;
    try {
      return await within(this.settings.timeout, connection, () => this.noConnection());
    } catch (error) {
      connection.then((late) => this.release(late), ignore);
      throw translate(error, this.settings);
    }
  }

  private release(connection: object): void {
    // Knex forgets its pool once it is destroyed.
    if (this.client.pool) void this.client.releaseConnection(connection);
  }

  private noConnection(): Error {
    const { label, timeout } = this.settings;
    const pool = this.client.pool as unknown as Pool | undefined;
    const isFull = !this.owned && (pool?.numUsed?.() ?? 0) >= (pool?.max ?? Infinity);
    return new StoreUnavailableError(
      isFull
        ? `Every connection in the pool of ${label} stayed in use for ${timeout} ms. ` +
            'If this call runs inside a transaction, pass it as { transaction }; otherwise enlarge the pool.'
        : `Could not connect to ${label} within ${timeout} ms. Check the server and the network.`,
    );
  }

  /** A script that never calls `stop` must still exit: neither the pool's reaper nor an idle socket may hold it. */
  private releaseProcessWhenIdle(pool: Pool): void {
    pool.on('startReaping', () => queueMicrotask(() => pool.interval?.unref()));
    pool.on('createSuccess', (_event: unknown, connection: object) => {
      const socket = this.dialect.socketOf(connection);
      if (!socket) return;
      socket.unref().once('close', () => this.sockets.delete(socket));
      this.sockets.add(socket);
    });
  }
}

function stopped(): Error {
  return new StoreUnavailableError('The manager was stopped. Call start() again to use the database.');
}
