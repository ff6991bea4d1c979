import { expect, it, vi } from 'vitest';
import { identifiers, started, until } from '../store/application.js';
import { describeOn, EVERY_KIND, SERVERS } from '../store/databases.js';
import { CLEAN_EXIT, launch } from './launch.js';

vi.setConfig({ testTimeout: 240_000 });

describeOn(EVERY_KIND, 'processes that write', (databases) => {
  const { driver } = databases;

  it('lose and double nothing when twenty migrate an empty database and change one flag', async () => {
    const address = await databases.create();
    const names = identifiers(20, 'writer');
    const writers = names.map((name) => launch('writer', { driver, address, name }));
    for (const writer of writers) await writer.said('ready');
    for (const writer of writers) writer.signal();
    for (const writer of writers) expect(await writer.ended).toMatchObject(CLEAN_EXIT);

    const { flags, sudoku, has } = await started({ db: databases.db(address) });
    const history = await flags.history(sudoku);
    expect(history.map(({ revision }) => revision)).toEqual(Array.from({ length: 81 }, (_, index) => 81 - index));
    expect(history.flatMap(({ by }) => by ?? []).sort()).toEqual([...names, 'seed'].sort());
    expect(flags.rollouts(sudoku)).toHaveLength(21);
    expect(names.flatMap((name) => identifiers(3, `${name}-`)).filter((id) => !has(id))).toEqual([]);
    const db = databases.knex(address);
    expect(await db('typed_rollout_targets')).toHaveLength(61);
    expect(await db('typed_rollout_migrations')).toHaveLength(1);
  });

  it('leave a whole change with its entry, or neither, when they are killed', async () => {
    const address = await databases.create();
    const { flags, banner, has } = await started({ db: databases.db(address), lockTimeout: 30_000 });
    const db = databases.knex(address);
    const deaths = [
      { name: 'early', diesAt: 'insert into typed_rollout_history' },
      { name: 'late', diesAt: 'commit' },
      { name: 'racing', diesAt: 'commit', afterSending: true },
    ];
    for (const death of deaths) {
      expect(await launch('doomed', { driver, address, ...death }).ended).toMatchObject({ signal: 'SIGKILL' });
      // It needs the lock that the dead process held.
      await flags.useRules(banner);
      const { length: entries } = await flags.history();
      expect(entries).toBeLessThanOrEqual(death.afterSending ? 1 : 0);
      expect(await db('typed_rollout_targets')).toHaveLength(entries * 1_200);
      expect(identifiers(1_200, `${death.name}-`).filter(has)).toHaveLength(entries * 1_200);
    }
  });

  it.for(['create table if not exists typed_rollout_history', 'insert into typed_rollout_migrations'])(
    'finish a migration that was killed before "%s"',
    async (diesAt) => {
      const address = await databases.create();
      const doomed = launch('doomed', { driver, address, diesAt, whileMigrating: true });
      expect(await doomed.ended).toMatchObject({ signal: 'SIGKILL' });
      const { flags, banner } = await started({ db: databases.db(address) });
      expect(await flags.turnOn(banner)).toMatchObject({ revision: 1 });
    },
  );
});

describeOn(SERVERS, 'a server that is killed under load', (databases) => {
  it('costs no check, no acknowledged write and no process', async () => {
    const address = await databases.create();
    const first = await started({ db: address });
    await first.flags.turnOn(first.banner);
    await first.flags.stop();
    const workers = identifiers(3, 'worker').map((name) =>
      launch('under-load', { driver: databases.driver, address, name }),
    );
    async function eachSaysAnew(word: string, times: number) {
      const seen = workers.map((worker) => worker.lines().length);
      const count = (index: number) =>
        workers[index]!.lines()
          .slice(seen[index])
          .filter((it) => it.startsWith(word)).length;
      await until(() => workers.every((_, index) => count(index) >= times));
    }

    await eachSaysAnew('stored', 10);
    const server = await databases.server();
    await server.kill();
    await eachSaysAnew('failed', 2).finally(() => server.restart());
    await eachSaysAnew('stored', 10);
    for (const worker of workers) worker.signal();

    const ends = await Promise.all(workers.map(({ ended }) => ended));
    const { flags, has } = await started({ db: address });
    for (const { code, stderr, lines } of ends) {
      expect(code).toBe(0);
      expect(stderr.split('\n').filter((line) => line && !line.startsWith('typed-rollout: '))).toEqual([]);
      expect(stderr).not.toContain(server.password);
      expect(lines.filter((line) => !/^(stored |failed (STORE_UNAVAILABLE|LOCK_TIMEOUT))/.test(line))).toEqual([]);
      const stored = lines.flatMap((line) => /^stored (.*)/.exec(line)?.[1] ?? []);
      expect(stored.filter((id) => !has(id) || !has(`${id}-twin`))).toEqual([]);
    }
    expect(await databases.knex(address)('typed_rollout_targets')).toHaveLength(2 * (flags.status().revision - 1));
  });
});
