import { readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GlobalFlag, MemoryStore, StoreUnavailableError } from 'typed-rollout';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { temporaryFolder } from '../support/application.js';
import { accounts, application, started, until } from './application.js';

const DOWN = new StoreUnavailableError('It is down.');

function storeThatIsDown(): MemoryStore {
  return Object.assign(new MemoryStore(), { open: () => Promise.reject(DOWN) });
}

describe('polling', () => {
  beforeEach(() => void vi.useFakeTimers());
  afterEach(() => void vi.useRealTimers());

  async function gapsBetweenPolls(count: number): Promise<number[]> {
    const gaps: number[] = [];
    while (gaps.length < count) {
      const before = Date.now();
      await vi.advanceTimersToNextTimerAsync();
      gaps.push(Date.now() - before);
    }
    return gaps;
  }

  it('has one timer however often start is called, with jitter that never passes the interval', async () => {
    const store = new MemoryStore();
    const head = vi.spyOn(store, 'head');
    const { flags } = await started({ store, pollInterval: 1_000 });
    await flags.start({ store });
    const gaps = await gapsBetweenPolls(50);
    expect(head).toHaveBeenCalledTimes(50);
    expect(gaps.filter((gap) => gap < 849 || gap > 950)).toEqual([]);
    expect(new Set(gaps).size).toBeGreaterThan(10);
    await flags.stop();
    expect(vi.getTimerCount()).toBe(0);
  });

  it("shows another manager's change within one interval", async () => {
    const store = new MemoryStore();
    const [writer, reader] = [await started({ store }), await started({ store, pollInterval: 1_000 })];
    await writer.flags.turnOn(writer.banner);
    await vi.advanceTimersByTimeAsync(1_000);
    expect(reader.banner.state()).toBe(true);
  });

  it('backs off while it fails, tells its age and error, and recovers', async () => {
    const store = new MemoryStore();
    const { flags, errors } = await started({ store, pollInterval: 1_000 });
    const head = vi.spyOn(store, 'head').mockRejectedValue(DOWN);
    const gaps = await gapsBetweenPolls(6);
    expect(gaps.map((gap) => 2 ** Math.ceil(Math.log2(gap / 1_000)))).toEqual([1, 2, 4, 8, 16, 16]);
    expect(flags.status()).toEqual({ ready: true, revision: 0, age: gaps.reduce((a, b) => a + b), lastError: DOWN });
    expect(errors).toEqual([DOWN]);
    head.mockRestore();
    expect((await gapsBetweenPolls(2))[1]).toBeLessThanOrEqual(1_000);
    expect(flags.status()).toMatchObject({ age: 0, lastError: undefined });
  });

  it('starts no timer and no subscription if it is off', async () => {
    const store = Object.assign(new MemoryStore(), { subscribe: vi.fn() });
    await started({ store, pollInterval: false });
    expect(vi.getTimerCount()).toBe(0);
    expect(store.subscribe).not.toHaveBeenCalled();
  });

  it('by refresh with maxAge does not ask a store again that has just failed', async () => {
    const store = new MemoryStore();
    const { flags } = await started({ store });
    const head = vi.spyOn(store, 'head').mockRejectedValueOnce(DOWN);
    vi.advanceTimersByTime(60_000);
    for (let call = 0; call < 3; call++) await expect(flags.refresh({ maxAge: 30_000 })).rejects.toBe(DOWN);
    expect(head).toHaveBeenCalledTimes(1);
    vi.advanceTimersByTime(5_000);
    await flags.refresh({ maxAge: 30_000 });
    expect(flags.status().lastError).toBeUndefined();
  });

  it('publishes checks after a minute and then hourly, and a late declaration with the next poll', async () => {
    const store = new MemoryStore();
    const publish = vi.spyOn(store, 'publish');
    const { flags, banner } = await started({ store, pollInterval: 10_000 });
    const rowOf = async (id: string) => (await store.catalog()).find((row) => row.id === id);
    const checking = setInterval(() => banner.state(), 5_000);
    await vi.advanceTimersByTimeAsync(55_000);
    expect(await rowOf('banner')).toMatchObject({ checkedAt: 0 });
    await vi.advanceTimersByTimeAsync(3_700_000);
    clearInterval(checking);
    expect(publish).toHaveBeenCalledTimes(3);
    expect((await rowOf('banner'))!.checkedAt).toBeGreaterThan(Date.now() - 3_600_000);
    expect(await rowOf('sudoku')).toMatchObject({ checkedAt: 0 });
    expect(Object.keys((await rowOf('accounts'))!.definition!.fields)).toContain('plan');

    new GlobalFlag('late', { manager: flags });
    await vi.advanceTimersByTimeAsync(10_000);
    expect(await rowOf('late')).toBeDefined();
  });
});

describe('a poll that sees a commit before its writer has heard of it', () => {
  it('does not fetch what that writer is about to show', async () => {
    const store = new MemoryStore();
    const { flags, sudoku, has } = await started({ store });
    const [write, fetch] = [store.write.bind(store), vi.spyOn(store, 'changedTargets')];
    let polled: Promise<boolean> | undefined;
    vi.spyOn(store, 'write').mockImplementation(async (decide) => {
      await write(decide);
      polled = flags.refresh().then(() => has('a'));
      await new Promise((resolve) => setImmediate(resolve));
    });
    await flags.include(sudoku, accounts, 'a');
    expect(await polled).toBe(true);
    expect(fetch).not.toHaveBeenCalled();
  });
});

describe('the catalog', () => {
  it('counts the check of a child as one of its ancestors', async () => {
    const store = new MemoryStore();
    const { flags, banner } = await started({ store });
    banner.child('unused');
    banner.child('top').child('left').state();
    await flags.stop();
    const checked = (await store.catalog()).filter(({ checkedAt }) => checkedAt > 0).map(({ id }) => id);
    expect(checked.sort()).toEqual(['banner', 'banner:top', 'banner:top:left']);
  });
});

describe('the snapshot file', () => {
  async function saved() {
    const folder = temporaryFolder();
    const [snapshotFile, store] = [join(folder, 'flags.snapshot'), new MemoryStore()];
    const app = await started({ store, snapshotFile });
    await app.flags.rollout(app.sudoku, accounts, 100, { where: { plan: 'free' } });
    await app.flags.exclude(app.sudoku, accounts, 'a', { until: new Date('2999-01-01') });
    await until(() => readFileSync(snapshotFile, 'utf8').includes('"head":{"revision":2'));
    return { folder, snapshotFile, store, ...app };
  }

  it('gives back the same snapshot, and only its owner may read it', async () => {
    const { snapshotFile, flags } = await saved();
    const restarted = await started({ store: storeThatIsDown(), snapshotFile });
    expect(restarted.flags.registry.snapshot).toEqual(flags.registry.snapshot);
    expect(statSync(snapshotFile).mode & 0o077).toBe(0);
  });

  it('holds no Unicode line separator, at which newer versions of Node would cut a line', async () => {
    const { snapshotFile, flags, sudoku } = await saved();
    await flags.include(sudoku, accounts, 'one\u2028two\u2029three');
    await flags.stop();
    expect(readFileSync(snapshotFile, 'utf8')).not.toMatch(/[\u2028\u2029]/);
    const restarted = await started({ store: storeThatIsDown(), snapshotFile });
    expect(restarted.flags.registry.snapshot).toEqual(flags.registry.snapshot);
  });

  it('grows no younger by a stop or a start during an outage', async () => {
    const { snapshotFile, store, flags } = await saved();
    const anHourAgo = new Date(Date.now() - 3_600_000);
    utimesSync(snapshotFile, anHourAgo, anHourAgo);
    vi.spyOn(store, 'head').mockRejectedValue(DOWN);
    vi.spyOn(store, 'flags').mockRejectedValue(DOWN);
    await expect(flags.refresh()).rejects.toBe(DOWN);
    await flags.stop();
    for (let starts = 0; starts < 2; starts++) {
      const restarted = await started({ store, snapshotFile });
      expect(restarted.flags.status().age).toBeGreaterThanOrEqual(3_600_000);
      await restarted.flags.stop();
    }
  });

  it.for([
    ['cut short', (text: string) => text.slice(0, text.lastIndexOf('{"head"'))],
    ['cut within a line', (text: string) => text.slice(0, -9)],
    ['empty', () => ''],
    ['something else', () => 'null\n'],
  ] as const)('is not used if it is %s', async ([, damage]) => {
    const { snapshotFile } = await saved();
    writeFileSync(snapshotFile, damage(readFileSync(snapshotFile, 'utf8')));
    const { flags } = application();
    await expect(flags.start({ store: storeThatIsDown(), snapshotFile })).rejects.toThrow(
      /It is down.*no whole snapshot/,
    );
    expect(flags.status()).toMatchObject({ ready: false, revision: 0 });
  });

  it('that cannot be written is reported, and stops nothing', async () => {
    const { snapshotFile } = await saved();
    const { flags, errors } = await started({ store: new MemoryStore(), snapshotFile: join(snapshotFile, 'inside') });
    expect(flags.status().ready).toBe(true);
    expect(errors).toMatchObject([{ message: expect.stringContaining('"snapshotFile" could not be written') }]);
  });

  it('is rid of the half-written copies of processes that died long ago', async () => {
    const { folder, flags } = await saved();
    const names = ['flags.snapshot.1.old.tmp', 'flags.snapshot.backup', 'other.1.old.tmp'];
    for (const name of [...names, 'flags.snapshot.2.new.tmp']) writeFileSync(join(folder, name), '');
    for (const name of names) utimesSync(join(folder, name), 0, 0);
    await flags.stop();
    expect(readdirSync(folder).sort()).toEqual(['flags.snapshot', 'flags.snapshot.2.new.tmp', ...names.slice(1)]);
  });
});
