import { createHash, getFips } from 'node:crypto';
import { PAGE_SIZE } from '../pages.js';

export type Binding = string | number | null;
export type Row = Record<string, unknown>;

/** What a dialect may ask of the session that it works in. */
interface Statements {
  readonly lockTimeout: number;
  query(sql: string): Promise<Row[]>;
  waitingQuery(sql: string): Promise<Row[]>;
  writing(work: () => Promise<void>): Promise<void>;
  withSettings(joined: boolean, work: () => Promise<void>): Promise<void>;
  tidyUp(statements: readonly string[]): Promise<void>;
  lockTimedOut(): Error;
  createSchema(): Promise<void>;
}

/** The statements that change settings of the connection, and those that put them back. */
export interface SettingChanges {
  readonly apply: readonly string[];
  readonly restore: readonly string[];
}

/** After so many seconds of silence, a server frees the lock of a writer that vanished without closing its connection. */
const VANISHED_AFTER = 60;

/** All that differs between the databases. */
export interface Dialect {
  readonly name: 'sqlite' | 'postgres' | 'mysql';
  /** The column type for a key of so many characters, compared byte by byte. */
  keyType(characters: number): string;
  readonly textType: string;
  readonly bigType: string;
  /** Statements that make a table with its indexes, and that can be run again. */
  createTable(name: string, columns: string, indexes: Record<string, string>): string[];
  /** Ends an insert so that it updates a row that is there. `assign` gets the way to name a column's new value. */
  onConflict(key: string, assign: (incoming: (column: string) => string) => string): string;
  readonly greatest: string;
  /** How many targets one statement looks up, adds or removes. */
  readonly targetsPerStatement: number;
  /** Starts a transaction in which all reads see one state. */
  readonly beginRead: readonly string[];
  readonly beginWrite: readonly string[];
  /** Ends each read under the write lock, where a plain one could see an older state. */
  readonly readLatest: string;
  /** Above all, they bound the wait for locks. */
  settingsFor(session: Statements, milliseconds: number, joined: boolean): Promise<SettingChanges>;
  /** Runs a migration under a lock that ends with the connection, so that a killed process leaves none behind. */
  whileMigrating(session: Statements, migrate: () => Promise<void>): Promise<void>;
  /** Follows a table's name. Planners go by statistics, which after a bulk insert lead them to scan for every page. */
  useIndex(name: string): string;
  /** Where no index can be named: starts a transaction in which the planner has no other choice. */
  readonly beginIndexedRead?: readonly string[];
  /**
   * Bounds the wait for locks in the transaction of a read. Postgres does not notice that a waiting client has left,
   * so every poll that gave up would leave a backend behind.
   */
  limitReadWait?(milliseconds: number): string;
  /** The same for MySQL, as a part of the statement. */
  limitRead?(sql: string, milliseconds: number): string;
  /** Tells other processes of a change, when it commits. */
  readonly notify?: string;
  /** Overrules the settings of the host's connection that change the shape of a row. */
  readonly queryOptions?: object;
  encode(value: Binding): unknown;
  rowsOf(response: unknown): Row[];
}

export const CHANNEL = 'typed_rollout';

const standard = {
  textType: 'text',
  createTable: (name, columns, indexes) => [
    `create table if not exists ${name} (${columns})`,
    ...Object.entries(indexes).map(
      ([index, keys]) => `create index if not exists ${name}_${index} on ${name} (${keys})`,
    ),
  ],
  onConflict: (key, assign) => `on conflict (${key}) do update set ${assign((column) => `excluded.${column}`)}`,
  targetsPerStatement: 500,
  readLatest: '',
  encode: (value) => value,
} satisfies Partial<Dialect>;

const sqlite: Dialect = {
  ...standard,
  name: 'sqlite',
  keyType: () => 'text',
  bigType: 'integer',
  greatest: 'max',
  // They cross as one JSON text, so the limit on bindings does not apply.
  targetsPerStatement: PAGE_SIZE,
  beginRead: ['begin'],
  beginWrite: ['begin immediate'],
  useIndex: (name) => `indexed by ${name}`,
  // SQLite's own wait would block a thread, and with better-sqlite3 the event loop. The session retries instead.
  async settingsFor(session) {
    const before = Number((await session.query('pragma busy_timeout'))[0]?.timeout);
    if (before === 0) return { apply: [], restore: [] };
    return { apply: ['pragma busy_timeout = 0'], restore: [`pragma busy_timeout = ${before}`] };
  },
  whileMigrating: (session, migrate) => session.writing(migrate),
  rowsOf: (response) => (Array.isArray(response) ? (response as Row[]) : []),
};

/** Compiling is off too, because the cost that Postgres gives to what is turned off would set it going. */
const INDEXES_ONLY = { enable_seqscan: 'off', enable_bitmapscan: 'off', enable_sort: 'off', jit: 'off' };

/** Local to the transaction: behind PgBouncer, the session belongs to somebody else afterwards. */
function setLocal(settings: Row): string {
  return Object.entries(settings)
    .map(([name, value]) => `set local ${name} = '${String(value)}'`)
    .join('; ');
}

const postgres: Dialect = {
  ...standard,
  name: 'postgres',
  keyType: (characters) => `varchar(${characters}) collate "C"`,
  bigType: 'bigint',
  greatest: 'greatest',
  beginRead: ['begin isolation level repeatable read read only'],
  beginWrite: ['begin isolation level read committed'],
  useIndex: () => '',
  beginIndexedRead: [`begin read only; ${setLocal(INDEXES_ONLY)}`],
  async settingsFor(session, milliseconds, joined) {
    const settings = { lock_timeout: Math.ceil(milliseconds), ...INDEXES_ONLY };
    if (!joined) {
      return {
        apply: [setLocal({ ...settings, idle_in_transaction_session_timeout: `${VANISHED_AFTER}s` })],
        restore: [],
      };
    }
    const current = Object.keys(settings).map((name) => `current_setting('${name}') as ${name}`);
    const [before] = await session.query(`select ${current.join(', ')}`);
    return { apply: [setLocal(settings)], restore: [setLocal(before!)] };
  },
  whileMigrating: (session, migrate) =>
    session.writing(async () => {
      await session.waitingQuery("select pg_advisory_xact_lock(hashtext('typed_rollout_migrations'))");
      await session.createSchema();
      await migrate();
    }),
  limitReadWait: (milliseconds) => setLocal({ lock_timeout: Math.ceil(milliseconds) }),
  notify: `notify ${CHANNEL}`,
  // Several statements give a list of results.
  rowsOf: (response) => ([response].flat().at(-1) as { rows?: Row[] }).rows ?? [],
};

/** Every version must take the same lock. MySQL has no `md5()` from 9.6 on, and Node has none in FIPS mode. */
async function migrationLockName(session: Statements): Promise<string> {
  if (getFips()) return "concat('typed_rollout_', md5(database()))";
  const [row] = await session.query('select hex(database()) as name');
  return `'typed_rollout_${createHash('md5')
    .update(String(row?.name ?? ''), 'hex')
    .digest('hex')}'`;
}

// Text is stored and sent as bytes. No collation can then equate "abc", "ABC" and "abc ", and neither the character
// set of the host's connection nor its SQL mode can change a value.
const mysql: Dialect = {
  name: 'mysql',
  keyType: (characters) => `varbinary(${characters * 4})`,
  textType: 'longblob',
  bigType: 'bigint',
  createTable: (name, columns, indexes) => {
    const keys = Object.entries(indexes).map(([index, keys]) => `, index ${name}_${index} (${keys})`);
    return [`create table if not exists ${name} (${columns}${keys.join('')}) engine = InnoDB row_format = dynamic`];
  },
  onConflict: (_key, assign) => `on duplicate key update ${assign((column) => `values(${column})`)}`,
  greatest: 'greatest',
  targetsPerStatement: standard.targetsPerStatement,
  beginRead: ['set transaction isolation level repeatable read', 'start transaction read only'],
  beginWrite: ['start transaction'],
  readLatest: ' for update',
  useIndex: (name) => `force index (${name})`,
  async settingsFor(session, milliseconds, joined) {
    const seconds = Math.ceil(milliseconds / 1000);
    const settings = {
      innodb_lock_wait_timeout: seconds,
      lock_wait_timeout: seconds,
      ...(!joined && { wait_timeout: VANISHED_AFTER }),
    };
    const names = Object.keys(settings);
    const [before] = await session.query(`select ${names.map((name) => `@@${name} as ${name}`).join(', ')}`);
    const set = (values: Row) => [`set ${names.map((name) => `session ${name} = ${Number(values[name])}`).join(', ')}`];
    return { apply: set(settings), restore: set(before!) };
  },
  // MySQL cannot roll back DDL. Each statement can be run again, so the next process finishes what a killed one began.
  whileMigrating: (session, migrate) =>
    session.withSettings(false, async () => {
      const name = await migrationLockName(session);
      const seconds = Math.ceil(session.lockTimeout / 1000);
      const [lock] = await session.waitingQuery(`select get_lock(${name}, ${seconds}) as held`);
      if (Number(lock?.held) !== 1) throw session.lockTimedOut();
      try {
        await migrate();
      } finally {
        await session.tidyUp([`select release_lock(${name})`]);
      }
    }),
  // MariaDB takes the hint for a comment, and notices by itself that a client has left.
  limitRead: (sql, milliseconds) =>
    sql.replace(/^select (?!@@)/, `select /*+ MAX_EXECUTION_TIME(${Math.ceil(milliseconds)}) */ `),
  queryOptions: { rowsAsArray: false, nestTables: false },
  encode: (value) => (typeof value === 'string' ? Buffer.from(value) : value),
  rowsOf: (response) => {
    const [rows] = response as [unknown];
    return Array.isArray(rows) ? (rows as Row[]) : [];
  },
};

const BY_DRIVER: Record<string, Dialect> = { sqlite3: sqlite, 'better-sqlite3': sqlite, pg: postgres, mysql2: mysql };

export const DRIVERS: string[] = Object.keys(BY_DRIVER);

export function dialectOf(driverName: string): Dialect | undefined {
  return Object.hasOwn(BY_DRIVER, driverName) ? BY_DRIVER[driverName] : undefined;
}
