import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { accounts, application, failureOf, started, until } from './application.js';
import { databasesOf, describeOn, EVERY_KIND, temporaryPath } from './databases.js';

const INCOMPATIBLE = { code: 'STORE_INCOMPATIBLE' };

describeOn(EVERY_KIND, 'starting', (databases) => {
  it.for([{ migrate: false }, { readOnly: true }])('with %o needs the tables, and makes none', async (options) => {
    const address = await databases.create();
    const start = () => started({ db: databases.db(address), ...options });
    await expect(start()).rejects.toMatchObject({
      ...INCOMPATIBLE,
      message: expect.stringContaining('typed-rollout migrate'),
    });
    expect(await databases.knex(address).schema.hasTable('typed_rollout_migrations')).toBe(false);
    const migrator = await started({ db: databases.db(address) });
    await migrator.flags.turnOn(migrator.banner);
    expect((await start()).banner.state()).toBe(true);
  });

  it('refuses a database of a newer version, where a running process keeps its snapshot and stores nothing', async () => {
    const address = await databases.create();
    const { flags, banner } = await started({ db: databases.db(address) });
    await flags.turnOn(banner);
    const db = databases.knex(address);
    await db('typed_rollout_migrations').insert({ version: 99, applied_at: 0 });
    const newer = { ...INCOMPATIBLE, message: expect.stringMatching(/newer version.*Upgrade/) };
    await expect(started({ db: databases.db(address) })).rejects.toMatchObject(newer);
    await expect(flags.refresh()).rejects.toMatchObject(newer);
    await expect(flags.turnOff(banner)).rejects.toMatchObject(newer);
    expect(banner.state()).toBe(true);
    expect(await db('typed_rollout_history')).toHaveLength(1);
  });

  it('twice opens one store, and starting after stop opens it again', async () => {
    const db = databases.db(await databases.create());
    const { flags, banner } = application();
    const loads: number[] = [];
    flags.on('change', ({ revision }) => loads.push(revision));
    await Promise.all([flags.start({ db }), flags.start({ db })]);
    await flags.start({ db });
    expect(loads).toEqual([0]);
    const write = flags.turnOn(banner);
    void flags.stop();
    await flags.start({ db });
    expect([(await write)?.revision, banner.state(), flags.status().revision]).toEqual([1, true, 1]);
  });

  it('can be stopped at any statement, after which it sends no more and changes no snapshot', async () => {
    const address = await databases.create();
    const writer = await started({ db: databases.db(address) });
    await writer.flags.include(writer.sudoku, accounts, 'a');
    const db = databases.knex(address);
    for (let last = 1, wasStopped = true; wasStopped; last++) {
      const { flags, errors } = application();
      let [sent, stopping]: [number, Promise<void>?] = [0];
      const count = ({ sql }: { sql: string }) =>
        sql.startsWith('pragma') || (++sent === last && queueMicrotask(() => (stopping = flags.stop())));
      db.on('query', count);
      await flags.start({ db, listen: false });
      wasStopped = stopping !== undefined;
      await flags.stop();
      const [{ revision }, sentAtStop] = [flags.status(), sent];
      await db.raw('select 1');
      db.off('query', count);
      expect([flags.status().revision, errors, sent]).toEqual([revision, [], sentAtStop + 1]);
      await until(() => db.client.pool.numUsed() === 0);
    }
  });
});

describe.for(['sqlite3', 'better-sqlite3'] as const)('a file on %s', (kind) => {
  it('that is no database is refused, and left as it was', async () => {
    const [path, text] = [temporaryPath('notes.txt'), 'These are notes, and no database. '.repeat(50)];
    writeFileSync(path, text);
    await expect(started({ db: databasesOf(kind).db(path) })).rejects.toMatchObject({
      ...INCOMPATIBLE,
      message: expect.stringContaining('is no SQLite database'),
    });
    expect(readFileSync(path, 'utf8')).toBe(text);
  });

  it('is reloaded after SQLite restores a backup into it', async () => {
    const [path, copy] = [temporaryPath('flags.db'), temporaryPath('backup.db')];
    const { flags, sudoku, has } = await started({ db: databasesOf(kind).db(path) });
    // In another process, since two builds of SQLite in one do not see each other's locks.
    const script = "require('better-sqlite3')(process.argv[1]).backup(process.argv[2])";
    const copyFile = (from: string, to: string) => execFileSync(process.execPath, ['-e', script, from, to]);
    await flags.include(sudoku, accounts, 'saved');
    copyFile(path, copy);
    await flags.include(sudoku, accounts, 'lost');
    copyFile(copy, path);
    await flags.refresh();
    expect([has('saved'), has('lost')]).toEqual([true, false]);
  });
});

describe('SQLite', () => {
  it('in a folder that does not exist says so', async () => {
    await expect(started({ db: temporaryPath('missing/flags.db') })).rejects.toThrow('in a folder that can be written');
  });

  it('does not hold up stop while start waits for a lock', async () => {
    const path = temporaryPath('flags.db');
    const holder = databasesOf('sqlite3').knex(path);
    await holder.raw('begin exclusive');
    const db = databasesOf('sqlite3').knex(path);
    const { flags } = application();
    let refusals = 0;
    db.on('query-error', ({ code }) => code === 'SQLITE_BUSY' && refusals++);
    const starting = flags.start({ db, lockTimeout: 600_000 });
    await until(() => refusals > 0);
    await flags.stop();
    await starting;
    expect(flags.status().ready).toBe(false);
  });

  it("with better-sqlite3 leaves the event loop free while a poll waits for the application's exclusive lock", async () => {
    const db = databasesOf('better-sqlite3').knex(temporaryPath('flags.db'));
    const { flags } = await started({ db, lockTimeout: 60_000 });
    await db.raw('pragma busy_timeout = 1234');
    const holder = databasesOf('better-sqlite3').knex(db.client.connectionSettings.filename);
    await holder.raw('begin exclusive');
    const waits: unknown[] = [];
    const connection = await db.client.acquireConnection();
    await db.client.releaseConnection(connection);
    db.on('query-error', () => waits.push(connection.pragma('busy_timeout', { simple: true })));
    const refreshed = flags.refresh();
    await until(() => waits.length > 0);
    await holder.raw('commit');
    await refreshed;
    expect([waits[0], await db.raw('pragma busy_timeout')]).toEqual([0, [{ timeout: 1234 }]]);
  });

  it('in memory lets a poll wait for a long write', async () => {
    const { flags } = await started({ db: ':memory:', timeout: 1 });
    const { store } = await flags.started().opened();
    let refreshed: Promise<void> | undefined;
    await store.write(async () => {
      refreshed = flags.refresh();
      await new Promise((resolve) => setTimeout(resolve, 30));
      return undefined;
    });
    await expect(refreshed).resolves.toBeUndefined();
  });
});

describe('an address that cannot be used', () => {
  it.for([
    'postgres://user:s3cret@127.0.0.1:port/flags',
    'mysql://user:s3cret@127.0.0.1:port/flags',
    'postgres://user:s3cret#x@127.0.0.1:port/flags',
    'mysql://user:s3cret/x@127.0.0.1:port/flags',
    'postgress://user:s3cret@127.0.0.1/flags',
    'host=127.0.0.1 password=s3cret',
  ])('is refused without its password: %s', async (db) => {
    const error = await failureOf(started({ db }));
    expect(error.code).toBe('BAD_CONFIGURATION');
    expect(inspect(error, { depth: 9 })).not.toContain('s3cret');
  });
});
