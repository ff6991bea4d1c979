// Installs the locked dependencies unless they are there already, so that a fresh clone needs only Node.
import { execSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';

const marker = 'node_modules/.installed-lock';
const lock = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex');

if (!existsSync(marker) || readFileSync(marker, 'utf8') !== lock) {
  console.log('Installing dependencies. Where the SQLite drivers must be compiled, this takes a few minutes.');
  execSync('npm ci --include=dev --include=optional', { stdio: 'inherit', env: { JOBS: 'max', ...process.env } });
  writeFileSync(marker, lock);
}
