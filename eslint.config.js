import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const INTEGRATIONS = ['admin', 'express', 'fastify', 'fetch', 'openfeature', 'react', 'testing'];
const OUTER = [...INTEGRATIONS, 'cli', 'http', 'operator'];

/** Imports point one way: from the integrations, through the manager and the store, to the core. */
function layer(folder, forbiddenFolders, forbiddenPackages = []) {
  const patterns = [
    { regex: `^(\\.\\./)+(index\\.js|(${forbiddenFolders.join('|')})/)`, message: `src/${folder} is below this.` },
    ...forbiddenPackages.map((regex) => ({ regex, message: `src/${folder} must run without it.` })),
  ];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

/** An integration can be deleted without touching the others. What they share stands in src/http or src/operator. */
function integration(folder) {
  const others = [...INTEGRATIONS, 'cli'].filter((other) => other !== folder);
  const message = `src/${folder} must import neither another integration nor the CLI.`;
  const patterns = [{ regex: `^((\\.\\./)+|typed-rollout/)(${others.join('|')})(/|$)`, message }];
  return { files: [`src/${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default defineConfig(
  { ignores: ['dist', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: { ...globals.node, ...globals.browser } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true, argsIgnorePattern: '^_' }] },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { '@typescript-eslint/no-floating-promises': 'error', '@typescript-eslint/no-misused-promises': 'error' },
  },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  layer('core', ['manager', 'store', ...OUTER], ['^node:', '^knex']),
  layer('store', ['manager', ...OUTER]),
  layer('manager', OUTER),
  layer('operator', [...INTEGRATIONS, 'cli']),
  layer('http', [...INTEGRATIONS, 'cli']),
  layer('client', ['manager', 'store', ...OUTER], ['^node:']),
  INTEGRATIONS.map(integration),
);
