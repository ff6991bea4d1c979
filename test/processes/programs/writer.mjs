import { accounts, end, flags, say, settings, signal, start, sudoku } from './application.mjs';

say('ready');
await signal();
await start({ pollInterval: false });
await flags.rollout(sudoku, accounts, 1, { once: 'seed', by: 'seed' });
for (let round = 0; round < 3; round++) {
  await flags.include(sudoku, accounts, [`${settings.name}-${round}`, 'wanted by all']);
}
await flags.rollout(sudoku, accounts, 0, { by: settings.name });
await end();
