import { flags } from 'typed-rollout';
import { accounts, chess, newWelcome, premiumUsers, scoreExport, sudoku, sudokuHints, visitors } from './flags.js';

/** `once` applies each change one time ever, so a restart does not overrule what was changed since. */
export async function seedRules(): Promise<void> {
  const seed = (once: string, reason: string) => ({ once, reason, by: 'Demo seed' });
  const large = { where: { seats: { min: 50 } } };

  await flags.include(sudoku, accounts, [101], seed('sudoku-staff', 'Staff first'));
  await flags.rollout(sudoku, accounts, 100, { ...large, ...seed('sudoku-large', 'Then large accounts') });
  await flags.include(sudokuHints, accounts, [101], seed('hints-staff', 'Staff first'));
  await flags.rollout(chess, premiumUsers, 100, seed('chess-premium', 'Part of the premium plan'));
  await flags.rollout(newWelcome, visitors, 50, seed('welcome-test', 'Half of the visitors'));
  await flags.rollout(scoreExport, accounts, 100, { ...large, ...seed('export-large', 'Large accounts only') });
}
