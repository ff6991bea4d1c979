// Migrates and makes one change, and dies by SIGKILL just before or after it sends the statement `diesAt`.
import { accounts, flags, ownKnex, settings, start, sudoku } from './application.mjs';

const db = ownKnex();
const die = () => process.kill(process.pid, 'SIGKILL');
let isArmed = settings.whileMigrating;
db.on('query', ({ sql }) => {
  if (!isArmed || !sql.startsWith(settings.diesAt)) return;
  if (settings.afterSending) setImmediate(die);
  else die();
});
await start({ db, pollInterval: false });
isArmed = true;
await flags.include(
  sudoku,
  accounts,
  Array.from({ length: 1_200 }, (_, index) => `${settings.name}-${index}`),
);
