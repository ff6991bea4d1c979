import { expect, test } from 'vitest';
import { shareOf } from '../../src/admin/share.js';
import { Operator } from '../../src/operator/operator.js';
import { accounts, startApplication, subjectWith } from '../support/application.js';

test('100% of one among several subjects is partly on, until the others have it too', async () => {
  const premium = subjectWith('premium', ({ id, plan }) => (plan === 'premium' ? id : undefined));
  const { manager, sudoku } = await startApplication({ flag: { subjects: [accounts, premium] } });
  const state = async () => shareOf((await Operator.open(manager)).flag('sudoku'), Date.now()).state;
  await manager.rollout(sudoku, premium, 100);
  expect(await state()).toBe('partial');
  await manager.rollout(sudoku, accounts, 100);
  expect(await state()).toBe('on');
});
