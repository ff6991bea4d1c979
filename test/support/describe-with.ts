import { describe, it } from 'vitest';
import { missingBinaries, type Program } from './binaries.js';

/** `describe` for tests that need a program outside npm. Without it they are skipped aloud, or fail if CI=true. */
export function describeWith(programs: Program | Program[], title: string, body: () => void): void {
  const missing = missingBinaries(...[programs].flat()).join(', ');
  if (!missing) {
    describe(title, body);
  } else if (process.env.CI === 'true') {
    it(title, () => {
      throw new Error(`Not installed: ${missing}. With CI=true no test may be skipped.`);
    });
  } else {
    process.stderr.write(`Skipped "${title}". Not installed: ${missing}.\n`);
    describe.skip(title, body);
  }
}
