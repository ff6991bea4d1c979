import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { expect, it, onTestFinished, vi } from 'vitest';
import { launchChromium } from './browser.js';
import { describeWith } from './describe-with.js';
import { startProxy } from './proxy.js';
import { runSql, startMariaDb, startPgBouncer, startPostgres, type DatabaseServer } from './servers.js';

async function forThisTest<T extends { stop(): Promise<void> }>(starting: Promise<T>): Promise<T> {
  const started = await starting;
  onTestFinished(() => started.stop());
  return started;
}

const STARTERS = [
  ['postgres', startPostgres],
  ['pgbouncer', async () => startPgBouncer(await forThisTest(startPostgres()))],
  ['mariadb', startMariaDb],
] as const;

for (const [program, start] of STARTERS) {
  describeWith(program, `a throwaway ${program}`, () => {
    it('wants its password, keeps committed rows through a kill, and leaves nothing when stopped', async () => {
      const server: DatabaseServer = await forThisTest(start());
      const url = await server.createDatabase();
      await expect(runSql(url.replace(server.password, 'wrong'), 'SELECT 1')).rejects.toThrow(/authentication|denied/);
      await runSql(url, 'CREATE TABLE kept (n integer)');
      await runSql(url, 'INSERT INTO kept VALUES (7)');
      await expect(runSql(await server.createDatabase(), 'SELECT n FROM kept')).rejects.toThrow(/exist/);

      await server.kill();
      await expect(runSql(url, 'SELECT 1')).rejects.toThrow(/ECONNREFUSED/);
      await server.restart();
      expect(await runSql(url, 'SELECT n FROM kept')).toEqual([{ n: 7 }]);

      const pid = server.pid!;
      await server.stop();
      expect(() => process.kill(pid, 0)).toThrow(/ESRCH/);
      expect(existsSync(server.folder)).toBe(false);
    });
  });
}

describeWith('postgres', 'a script that started a server', () => {
  it('leaves no process or folder even when it is killed', async () => {
    const source = `
      const { startPostgres } = await import(${JSON.stringify(new URL('servers.ts', import.meta.url))});
      const { pid, folder } = await startPostgres();
      process.send({ pid, folder });
      process.on('message', () => {});`;
    const script = spawn(process.execPath, ['--import=tsx', '--input-type=module', '--eval', source], {
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    const [{ pid, folder }] = await once(script, 'message');
    expect(existsSync(folder)).toBe(true);
    script.kill('SIGKILL');
    await vi.waitFor(() => expect(existsSync(folder)).toBe(false), 30_000);
    expect(() => process.kill(pid, 0)).toThrow(/ESRCH/);
  });
});

describeWith('postgres', 'the faulty proxy', () => {
  it('holds a query back, cuts it off, refuses it, and lets it through again', async () => {
    const postgres = await forThisTest(startPostgres());
    const direct = await postgres.createDatabase();
    const proxy = await forThisTest(startProxy(direct));

    proxy.hang();
    const cutOff = runSql(proxy.url, 'CREATE TABLE never (n integer)');
    await vi.waitFor(() => expect(proxy.connections).toBe(1), 10_000);
    await expect(runSql(direct, 'SELECT n FROM never')).rejects.toThrow(/exist/);
    proxy.cut();
    await expect(cutOff).rejects.toThrow(/terminated|ECONNRESET/);

    const held = runSql(proxy.url, 'SELECT 1 AS n');
    await vi.waitFor(() => expect(proxy.connections).toBe(1), 10_000);
    proxy.restore();
    expect(await held).toEqual([{ n: 1 }]);

    proxy.refuse();
    await expect(runSql(proxy.url, 'SELECT 1')).rejects.toThrow(/terminated|ECONNRESET|EPIPE/);
  });
});

describeWith('chromium', 'the test browser', () => {
  it('runs the script of a page', async () => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.setContent('<script>document.title = 6 * 7</script>');
    expect(await page.title()).toBe('42');
  });
});
