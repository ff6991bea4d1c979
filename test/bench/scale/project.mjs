import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../built.mjs';
import { temporaryPath } from './databases.mjs';

/** A folder with these files, by name, in which the built package is installed. */
export function projectWith(files) {
  const folder = temporaryPath('project');
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(ROOT, join(folder, 'node_modules/typed-rollout'), 'junction');
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}
