import type { Knex } from 'knex';
import { expect, it } from 'vitest';
import { accounts, failureOf, identifiers, started, until } from './application.js';
import { describeOn, EVERY_KIND, SERVERS } from './databases.js';

const ONE_CONNECTION = { pool: { min: 1, max: 1 } };

const SETTINGS: Record<string, string> = {
  pg: "select current_setting('lock_timeout') as a, current_setting('enable_sort') as b, current_setting('jit') as c",
  mysql2: 'select @@innodb_lock_wait_timeout, @@wait_timeout',
};

describeOn(EVERY_KIND, "the application's own knex", (databases) => {
  async function host(config: Knex.Config = {}, options: object = {}) {
    const address = await databases.create();
    const db = databases.knex(address, config);
    await db.schema.createTable('orders', (table) => table.integer('id'));
    return { address, db, ...(await started({ db, ...options })) };
  }

  async function settingsOf(db: Knex): Promise<unknown> {
    const answer = await db.raw(SETTINGS[databases.driver] ?? 'pragma busy_timeout');
    return answer.rows ?? answer[0];
  }

  it('may map names, keeps its own migrations table, and stays open after stop', async () => {
    const address = await databases.create();
    const plain = databases.knex(address);
    await plain.schema.createTable('knex_migrations', (table) => table.string('name'));
    await plain('knex_migrations').insert({ name: 'theirs' });
    const shout = (row: object) => Object.fromEntries(Object.entries(row).map(([key, it]) => [key.toUpperCase(), it]));
    const db = databases.knex(address, {
      wrapIdentifier: (name, wrap) => wrap(`mapped_${name}`),
      postProcessResponse: (result) => (Array.isArray(result) ? result.map((row) => row && shout(row)) : result),
    });
    const { flags, sudoku } = await started({ db });
    await flags.rollout(sudoku, accounts, 25, { by: 'ops' });
    await db.transaction((transaction) => flags.include(sudoku, accounts, 'a', { transaction }));
    await flags.stop();

    for (const reader of [await started({ db }), await started({ db: plain })]) {
      expect(reader.flags.rollouts(reader.sudoku)).toMatchObject([{ subjectId: 'accounts', percentage: 25 }]);
      expect(reader.sudoku.explainForObject({ id: 'a' }).reason).toBe('included');
      expect(await reader.flags.history()).toMatchObject([{ action: 'include' }, { by: 'ops' }]);
    }
    expect(await plain('knex_migrations')).toEqual([{ name: 'theirs' }]);
  });

  it('shows a joined change after the commit, and never after a rollback', async () => {
    const { address, db, flags, sudoku, has } = await host();
    const other = await started({ db: databases.db(address) });
    for (const [id, end] of [
      ['undone', 'rollback'],
      ['kept', 'commit'],
    ] as const) {
      const transaction = await db.transaction();
      await flags.include(sudoku, accounts, id, { transaction });
      await Promise.all([flags.refresh(), other.flags.refresh()]);
      expect([has(id), other.has(id)]).toEqual([false, false]);
      await transaction[end]();
    }
    await until(() => has('kept'));
    await other.flags.refresh();
    expect([has('undone'), other.has('undone'), other.has('kept')]).toEqual([false, false, true]);
    expect(await flags.history()).toMatchObject([{ revision: 1 }]);
  });

  it('goes on with its transaction, as it was set, after a repeated target and a refused change', async () => {
    const { db, flags, sudoku, banner } = await host(ONE_CONNECTION);
    const settings = await settingsOf(db);
    await flags.include(sudoku, accounts, 'a');
    await db.transaction(async (transaction) => {
      await transaction('orders').insert({ id: 1 });
      expect(await flags.include(sudoku, accounts, 'a', { transaction })).toBeUndefined();
      await expect(flags.turnOff(sudoku, { transaction, expectedRevision: 9 })).rejects.toMatchObject({
        code: 'CONFLICT',
      });
      await Promise.all(['b', 'b', 'c'].map((id) => flags.include(sudoku, accounts, id, { transaction })));
      await transaction.transaction((inner) => flags.turnOn(banner, { transaction: inner }));
      expect(await settingsOf(transaction)).toEqual(settings);
      await transaction('orders').insert({ id: 2 });
    });
    expect(await db('orders')).toHaveLength(2);
    expect(await flags.history()).toHaveLength(4);
    expect(await settingsOf(db)).toEqual(settings);
  });

  it('says to pass the transaction when that holds the only connection, and polls all the same', async () => {
    const { address, db, flags, banner } = await host(ONE_CONNECTION, { timeout: 1_500 });
    const other = await started({ db: databases.db(address) });
    await db.transaction(async () => {
      await other.flags.turnOn(other.banner);
      await flags.refresh();
      expect(banner.state()).toBe(true);
      await expect(flags.turnOff(banner)).rejects.toThrow('pass it as { transaction }');
    });
    expect(await flags.turnOff(banner)).toMatchObject({ revision: 2 });
  });

  it('times out the writers that its transaction holds up, and holds up no poll or start', async () => {
    const { address, db, flags, sudoku, banner } = await host();
    const other = await started({ db: databases.db(address), lockTimeout: 200 });
    await db.transaction(async (transaction) => {
      await flags.turnOn(banner, { transaction });
      const blocked = identifiers(100).map((id) => failureOf(other.flags.include(other.sudoku, accounts, id)));
      await other.flags.refresh();
      expect((await started({ db: databases.db(address) })).flags.status().ready).toBe(true);
      for (const error of await Promise.all(blocked)) {
        expect(error).toMatchObject({ code: 'LOCK_TIMEOUT', message: expect.stringContaining('open transaction') });
      }
    });
    await other.flags.include(other.sudoku, accounts, 'a');
    expect(await flags.history(sudoku)).toMatchObject([{ revision: 2 }]);
  });

  it('lets a joined change wait for another transaction, and builds on what that one stored', async () => {
    const { address, db, flags, sudoku } = await host({}, { lockTimeout: 30_000 });
    const secondDb = databases.knex(address);
    const first = await db.transaction();
    await flags.rollout(sudoku, accounts, 10, { transaction: first });
    secondDb.on(
      'query',
      ({ sql }) => sql.startsWith('update typed_rollout_state') && !first.isCompleted() && first.commit(),
    );
    await secondDb.transaction(async (transaction) => {
      // On MySQL, plain reads see the state of this moment from here on.
      if (SERVERS.includes(databases.kind)) await transaction('orders');
      await flags.rollout(sudoku, accounts, 20, { transaction });
    });
    await flags.refresh();
    expect(flags.rollouts(sudoku)).toMatchObject([
      { id: 2, percentage: 20 },
      { id: 1, percentage: 10 },
    ]);
  });

  it('never commits half of a change that was not awaited', async () => {
    const { db, flags, sudoku, has } = await host(ONE_CONNECTION);
    const settings = await settingsOf(db);
    const transaction = await db.transaction();
    await transaction('orders').insert({ id: 1 });
    transaction.on('query', ({ sql }) => {
      if (sql.startsWith('insert into typed_rollout_history')) queueMicrotask(() => void transaction.commit());
    });
    await expect(flags.include(sudoku, accounts, 'half', { transaction })).rejects.toThrow('Await the change');
    await transaction.executionPromise;
    expect(await db('orders')).toHaveLength(1);
    expect([await db('typed_rollout_targets'), await db('typed_rollout_history')]).toEqual([[], []]);
    expect(await settingsOf(db)).toEqual(settings);
    await expect(flags.include(sudoku, accounts, 'late', { transaction })).rejects.toThrow('has ended');
    await expect(flags.include(sudoku, accounts, 'a', { transaction: db })).rejects.toThrow(
      'must be a knex transaction',
    );
    await flags.include(sudoku, accounts, 'whole');
    expect([has('half'), has('whole')]).toEqual([false, true]);
  });
});
