import { GlobalFlag, TypedFlag } from 'typed-rollout';
import { expect, it, onTestFinished, vi } from 'vitest';
import { accounts, users } from '../support/application.js';
import { project } from './command.js';

it('every way of turning a flag on tells that the switch overrules exclusions', async () => {
  const { run, runWith, manager, sudoku } = await project();
  await manager.exclude(sudoku, accounts, 'a');
  await manager.turnOn(sudoku);
  const input = JSON.stringify(await manager.exportRules());
  const { revision } = await manager.useRules(sudoku);
  const outcomes = [
    await run('on sudoku --dry-run'),
    await run(`revert ${revision} --dry-run`),
    await runWith({ input }, 'import - --dry-run'),
  ];
  expect(outcomes.map(({ stderr }) => stderr)).toEqual(
    Array(3).fill('Warning: The switch also overrules 1 exclusion.\n'),
  );
});

it('the hint at --additive names a command that keeps the feature', async () => {
  const { run, isOn, manager, sudoku } = await project({ subjects: [accounts, users] });
  await manager.rollout(sudoku, users, 100);
  expect((await run('rollout sudoku accounts 0.001 --dry-run')).stderr).toContain('With --additive');
  const [, command] = /run: typed-rollout (.*)/.exec((await run('rollout sudoku accounts 0.001')).stderr) ?? [];
  expect([command, await isOn({ id: 1 })]).toEqual(['update-rollout sudoku 2 --additive', false]);
  await run(command);
  expect(await isOn({ id: 1 })).toBe(true);
  expect((await run('revert 3 --dry-run')).stderr).toMatch(/may lose it\.\n$/);
});

it('list has the marks of the admin page', async () => {
  const { run, manager, sudoku } = await project();
  vi.stubEnv('FLAG_MAINTENANCE', 'true');
  onTestFinished(() => void vi.unstubAllEnvs());
  new GlobalFlag('maintenance', { manager });
  await manager.include(sudoku, accounts, 1, { from: '2999-01-01T00:00Z' });
  await manager.refresh();
  expect((await run('list')).stdout).toMatch(/maintenance +rules +forced .*\nsudoku .* scheduled /);
});

it('show gives the day of "expires", and tells a rollout that forces the default from a harmless one', async () => {
  const { run, manager, sudoku } = await project({ subjects: [accounts, users] });
  await manager.rollout(sudoku, users, 50);
  new TypedFlag('sudoku', { manager, subjects: [accounts], expires: '2999-06-30' });
  await manager.refresh();
  const { stdout } = await run('show sudoku');
  expect.soft(stdout).toMatch(/Expires +2999-06-30\n/);
  expect(stdout).toContain('gives the default: its subject does not fit the flag');
});
