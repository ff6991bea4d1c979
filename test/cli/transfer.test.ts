import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { accounts } from '../support/application.js';
import { project } from './command.js';

async function staging() {
  const source = await project();
  await source.manager.rollout(source.sudoku, accounts, 25);
  await source.manager.include(source.sudoku, accounts, ['rené', '0042']);
  return { ...source, file: (await source.run('export')).stdout };
}

describe('export and import', () => {
  it('an import shows its difference, and a second one changes nothing', async () => {
    const { file } = await staging();
    const { run, runWith, manager, banner, isOn } = await project();
    await manager.turnOn(banner);
    const preview = await runWith({ input: file }, 'import - --dry-run');
    expect(preview.stdout).toMatch(
      /\+ Rollout 1: 25% of Accounts\n.*\+ Target: 0042[^]*banner: Removed all rules\n +- Switch: on/,
    );
    expect(preview.stderr).toContain('--keep-others');
    expect(await manager.history()).toHaveLength(1);

    await runWith({ input: file }, 'import - --keep-others');
    expect([await isOn({ id: 'rené' }), banner.stateForRequest({ headers: {} })]).toEqual([true, true]);
    await runWith({ input: file }, 'import -');
    expect((await run('export')).stdout).toBe(file);
    expect((await runWith({ input: file }, 'import -')).stdout).toContain('Nothing changes');
  });

  it('the encoding and the line ends of the file do not matter', async () => {
    const { file, json, write } = await staging();
    const windows = file.replaceAll('\n', '\r\n');
    for (const bytes of [
      Buffer.from(`\ufeff${windows}`),
      Buffer.from(`\ufeff${windows}`, 'utf16le'),
      Buffer.from(windows, 'latin1'),
    ]) {
      write('rules.json', bytes);
      expect(await json('import rules.json')).toMatchObject({ changed: false });
    }
  });

  it('--output replaces a file only by a whole export', async () => {
    const { file, run, write, folder } = await staging();
    write('out/rules.json', 'old');
    const content = () => readFileSync(join(folder, 'out/rules.json'), 'utf8');
    expect((await run('export --db absent.db --output out/rules.json')).status).toBe(1);
    expect(content()).toBe('old');
    await run('export --output out/rules.json');
    expect([content(), readdirSync(join(folder, 'out'))]).toEqual([file, ['rules.json']]);
    expect((await run('export --output absent/rules.json')).stderr).toContain('its folder does not exist');
  });

  it('the empty output of a failed export erases nothing', async () => {
    const { file, run } = await staging();
    expect(await run('import -')).toMatchObject({ status: 1, stderr: expect.stringContaining('The file is empty') });
    expect((await run('export')).stdout).toBe(file);
  });
});
