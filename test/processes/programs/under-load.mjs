// Writes and checks without a pause, and has no listener for errors.
import { setTimeout as delay } from 'node:timers/promises';
import { accounts, banner, flags, say, settings, signal, start, sudoku } from './application.mjs';

await start({ pollInterval: 20, timeout: 3_000 });
const acknowledged = [];
let isRunning = true;
signal().then(() => (isRunning = false));

setInterval(() => {
  if (!banner.state() || !acknowledged.every((id) => sudoku.stateForObject({ id }))) say('wrong answer');
}, 5).unref();

for (let round = 0; isRunning; round++) {
  const id = `${settings.name}-${round}`;
  try {
    await flags.include(sudoku, accounts, [id, `${id}-twin`]);
    say(`stored ${id}`);
    // If others came between and the server died, the write shows only with the next poll.
    if (sudoku.stateForObject({ id })) acknowledged.push(id);
  } catch (error) {
    say(`failed ${error.code}`);
    await delay(20);
  }
}
