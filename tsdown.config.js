import { existsSync, readFileSync } from 'node:fs';
import { defineConfig } from 'tsdown';

const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const subpaths = Object.keys(exports)
  .filter((path) => path !== '.' && path !== './package.json')
  .map((path) => path.slice(2));

const entry = Object.fromEntries(
  [
    ['index', 'src/index.ts'],
    ['cli', 'src/cli/main.ts'],
    ...subpaths.map((name) => [name, `src/${name}/index.ts`]),
  ].filter(([, file]) => existsSync(file)),
);

export default defineConfig({
  entry,
  format: ['esm', 'cjs'],
  target: 'node20',
  dts: true,
  fixedExtension: true,
  // Jest cannot run import() from CommonJS.
  outputOptions: { dynamicImportInCjs: false },
});
