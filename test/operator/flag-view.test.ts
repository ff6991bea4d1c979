import { Flag, GlobalFlag, TypedFlag } from 'typed-rollout';
import { expect, it } from 'vitest';
import { offeredSubjects } from '../../src/operator/flag-view.js';
import { Operator } from '../../src/operator/operator.js';
import { accounts, ip, startApplication, users } from '../support/application.js';

it('offers each kind of flag the subjects that are known to fit it', async () => {
  const { manager, sudoku } = await startApplication();
  new GlobalFlag('global', { manager });
  new TypedFlag('listed', { manager, subjects: [users] });
  new Flag('by-address', { manager, subjects: [ip] });
  const offered = async (id) => offeredSubjects((await Operator.open(manager)).flag(id)).map((subject) => subject.id);

  expect(await offered('global')).toEqual(['everyone']);
  expect(await offered('listed')).toEqual(['users', 'everyone']);
  expect(await offered('by-address')).toEqual(['ip', 'everyone']);
  expect(await offered('banner')).toEqual(['accounts', 'ip', 'users', 'everyone']);
  expect(await offered('sudoku')).toEqual(['everyone']);
  await manager.removeRollout(await manager.rollout(sudoku, accounts, 5));
  expect(await offered('sudoku')).toEqual(['accounts', 'everyone']);
});
