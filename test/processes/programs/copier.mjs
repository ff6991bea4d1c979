// Changes a flag without end, so that its snapshot file is always being written.
import { accounts, flags, say, start, sudoku } from './application.mjs';

await start();
for (let round = 0; ; round++) {
  await flags.include(sudoku, accounts, `round-${round}`);
  if (round === 0) say('writing');
}
