import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { accounts } from '../support/application.js';
import { launch, outcomeOf, project } from './command.js';

async function serve(folder: string, ...args: string[]) {
  const child = launch(folder, ['serve', '--json', ...args]);
  const ended = outcomeOf(child);
  const [printed] = await Promise.race([
    once(child.stdout, 'data'),
    ended.then((it) => Promise.reject(new Error(it.stderr))),
  ]);
  return { child, ended, url: new URL(JSON.parse(printed).url) };
}

function turnOn(url: URL, origin = url.origin) {
  const body = new URLSearchParams({ revision: '0', reason: 'Launch' });
  return fetch(`${url}?flag=sudoku&page=switch&to=on`, {
    method: 'POST',
    headers: { origin },
    body,
    redirect: 'manual',
  });
}

describe('serve', () => {
  it('shows the admin page on 127.0.0.1, to those alone who have its token', async () => {
    const { folder } = await project();
    const [{ url }, other] = [await serve(folder), await serve(folder)];
    expect(url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/[\w-]{32}\/$/);
    expect(await (await fetch(url)).text()).toContain('Sudoku');
    for (const path of ['/', other.url.pathname, url.pathname.slice(0, -2)]) {
      const response = await fetch(new URL(path, url));
      expect(response.status).toBe(403);
      expect(await response.text()).not.toContain('Sudoku');
    }
  });

  it('changes a flag in the given name, offers no self-service, and ends by Ctrl-C', async () => {
    const { folder, manager, isOn } = await project({ selfService: accounts });
    const { url, child, ended } = await serve(folder, '--by', 'ada');
    expect(await (await fetch(url)).text()).not.toContain('self-service');
    expect((await turnOn(url, 'http://127.0.0.1:1')).status).toBe(403);
    expect((await turnOn(url)).status).toBe(303);
    expect(await isOn({ id: 1 })).toBe(true);
    expect(await manager.history()).toMatchObject([{ by: 'ada', reason: 'Launch' }]);
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ status: 0, stderr: '' });
  });

  it('refuses a change when it is read-only, and a port that is taken', async () => {
    const { folder, run } = await project();
    const { url } = await serve(folder, '--read-only');
    expect([(await fetch(url)).status, (await turnOn(url)).status]).toEqual([200, 403]);
    expect(await run('serve --port', url.port)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('another --port'),
    });
  });
});
