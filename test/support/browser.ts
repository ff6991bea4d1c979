import { chromium, type Browser } from 'playwright-core';
import { pathOfBinary } from './binaries.js';

/** The installed Chromium, headless, with its own background traffic turned off. End it with `close()`. */
export function launchChromium(): Promise<Browser> {
  return chromium.launch({
    executablePath: pathOfBinary('chromium'),
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  });
}
