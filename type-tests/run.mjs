// Runs tsd against the built declarations. Each folder is a program of its own, because `Register` is global to one.
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import tsd from 'tsd';

const root = fileURLToPath(new URL('..', import.meta.url));
const all = readdirSync(`${root}/type-tests`, { withFileTypes: true }).filter((entry) => entry.isDirectory());
const folders = process.argv.length > 2 ? process.argv.slice(2) : all.map(({ name }) => name);

for (const folder of folders) {
  const diagnostics = await tsd.default({
    cwd: root,
    typingsFile: 'dist/index.d.mts',
    testFiles: [`type-tests/${folder}/*.test-d.{ts,tsx}`],
  });
  console.log(
    `type-tests/${folder}: ${diagnostics.length === 0 ? 'passed' : `failed\n${tsd.formatter(diagnostics, true)}`}`,
  );
  if (diagnostics.length > 0) process.exitCode = 1;
}
