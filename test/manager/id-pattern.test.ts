import { Flag, MemoryStore } from 'typed-rollout';
import { describe, expect, it } from 'vitest';
import { newManager } from '../support/application.js';

describe('idPattern', () => {
  it('keeps a manager from starting with a flag that does not match', async () => {
    const { manager } = newManager();
    new Flag('sudoku', { manager });
    await expect(manager.start({ store: new MemoryStore(), idPattern: /^ff_/ })).rejects.toThrow(
      '"sudoku" does not match idPattern /^ff_/',
    );
  });

  it('binds later flags and no children, also with a global pattern', async () => {
    const { manager } = newManager();
    new Flag('ff_sudoku', { manager }).child('Hints');
    await manager.start({ store: new MemoryStore(), idPattern: /^ff_[a-z]+$/g });
    new Flag('ff_chess', { manager });
    expect(() => new Flag('banner', { manager })).toThrow('does not match');
    expect(Object.keys(manager.statesForRequest({ headers: {} })).sort()).toEqual([
      'ff_chess',
      'ff_sudoku',
      'ff_sudoku:Hints',
    ]);
  });

  it('must be a regular expression', async () => {
    await expect(newManager().manager.start({ store: new MemoryStore(), idPattern: 'ff_' })).rejects.toThrow(
      'Give a regular expression',
    );
  });
});
