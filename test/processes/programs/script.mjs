// Never calls stop, and does not await its write.
import { banner, flags, say, start } from './application.mjs';

try {
  await start();
  say(`banner ${banner.state()}`);
  flags.turnOn(banner).then(() => say('stored'));
} catch (error) {
  say(error.code);
}
