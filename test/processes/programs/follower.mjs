// Says each state of the banner, and how many polls failed in a row. It has no listener for errors.
import { banner, end, flags, say, signal, start } from './application.mjs';

await start({ listen: false });
say('ready');
let [lastError, failures] = [undefined, 0];
const watch = setInterval(() => {
  if (flags.status().lastError === lastError) return;
  lastError = flags.status().lastError;
  say(lastError ? `failure ${++failures}, banner ${banner.state()}` : 'recovered');
}, 1);
flags.on('change', () => say(`banner ${banner.state()}`));
await signal();
clearInterval(watch);
await end();
