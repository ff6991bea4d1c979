import { expect, it } from 'vitest';
import { readPercentage } from '../../src/operator/percentage.js';

it('reads a percentage as people type it', () => {
  const texts = ['12,5', ' 12.5 % ', '１２.５％', '12.', ',5', '-1'];
  expect(texts.map(readPercentage)).toEqual([12.5, 12.5, 12.5, 12, 0.5, -1]);
});

it.each(['', '0x10', '1e2', '1,2,3', '%', '1'.repeat(41)])('leaves %j as text, for the manager to refuse', (text) => {
  expect(readPercentage(text)).toBe(text);
});
