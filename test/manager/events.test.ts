import { GlobalFlag } from 'typed-rollout';
import { expect, onTestFinished, test, vi } from 'vitest';
import { accounts, requestOf, startApplication } from '../support/application.js';

const CHANGES = [
  'flagAdded',
  'flagRemoved',
  'switchMoved',
  'rolloutAdded',
  'rolloutUpdated',
  'rolloutRemoved',
  'targetsAdded',
  'targetsUpdated',
  'targetsRemoved',
];

function record(manager) {
  const heard = [];
  for (const name of CHANGES)
    manager.on(name, ({ origin, count }) => heard.push([origin, name, count].join(' ').trim()));
  return heard;
}

test('every process hears each change once and in order, marked local or remote', async () => {
  const { manager, sudoku, store } = await startApplication();
  const other = (await startApplication({ store })).manager;
  const [local, remote] = [record(manager), record(other)];
  await manager.updateRollout(await manager.rollout(sudoku, accounts, 5), { percentage: 10 });
  await manager.include(sudoku, accounts, [1, 2]);
  await manager.include(sudoku, accounts, [2, 3, 4, 5], { until: '2999-01-01T00:00Z' });
  await manager.turnOff(sudoku);
  await manager.remove(sudoku);
  await Promise.all([other.refresh(), other.refresh(), manager.refresh()]);

  const expected = [
    'flagAdded',
    'rolloutAdded',
    'rolloutUpdated',
    'targetsAdded 2',
    'targetsUpdated 1',
    'targetsAdded 3',
    'switchMoved',
    'switchMoved',
    'rolloutRemoved',
    'targetsRemoved 5',
    'flagRemoved',
  ];
  expect(local).toEqual(expected.map((line) => `local ${line}`));
  expect(remote).toEqual(expected.map((line) => `remote ${line}`));
});

test('a listener already sees the new answers, and can be removed', async () => {
  const { manager, sudoku } = await startApplication();
  const seen = [];
  const stop = manager.on('switchMoved', ({ before, after }) =>
    seen.push([before, after, sudoku.stateForObject({ id: 1 })]),
  );
  await manager.turnOn(sudoku);
  stop();
  await manager.turnOff(sudoku);
  expect(seen).toEqual([['rules', 'on', true]]);
});

test('a check is an exposure; an explanation, a preview, a listing and the check of a parent are not', async () => {
  const { manager, sudoku } = await startApplication();
  const hints = sudoku.child('hints');
  const maintenance = new GlobalFlag('maintenance', { manager });
  await manager.rollout(sudoku, accounts, 60);
  const exposures = [];
  manager.on('exposure', (exposure) => exposures.push(exposure) && maintenance.state());
  const [account, request] = [{ id: 42 }, requestOf({ id: 42 })];
  const explanation = sudoku.explainForObject(account);
  manager.statesForRequest(request);
  manager.preview(sudoku, accounts, 5, [account]);
  expect([sudoku.stateForObject(account), hints.stateForRequest(request), maintenance.state()]).toEqual([
    true,
    false,
    false,
  ]);
  expect(exposures).toEqual([
    { ...explanation, object: account },
    { flagId: 'sudoku:hints', state: false, reason: 'default', request },
    { flagId: 'maintenance', state: false, reason: 'default' },
  ]);
});

test('a listener that throws or rejects breaks nothing', async () => {
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const { manager, sudoku, errors } = await startApplication();
  const later = vi.fn();
  manager.on('switchMoved', async () => JSON.parse('{'));
  manager.on('switchMoved', later);
  for (const name of ['exposure', 'error']) manager.on(name, () => JSON.parse('{'));
  await manager.turnOn(sudoku);
  expect(sudoku.stateForObject({ id: 1 })).toBe(true);
  expect(later).toHaveBeenCalledOnce();
  expect(errors.map(({ message }) => message.split('.')[0])).toEqual([
    'A listener of "switchMoved" threw',
    'A listener of "exposure" threw',
  ]);
  expect(warn).toHaveBeenCalledOnce();
});

test('an unknown event is refused', async () => {
  const { manager } = await startApplication();
  expect(() => manager.on('rolloutAded', () => {})).toThrow('"rolloutAded" is no event. There are: flagAdded');
});
