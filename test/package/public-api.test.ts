import { readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { programOf, root } from './compile.js';

const { exports } = JSON.parse(readFileSync(`${root}package.json`, 'utf8'));
const entries = Object.keys(exports)
  .filter((path) => path !== './package.json')
  .map((path) => `typed-rollout${path.slice(1)}`);

const { program, file } = programOf(entries.map((entry) => `import '${entry}';`).join('\n'));
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });

const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const exportsOf = ({ moduleSpecifier }) => checker.getExportsOfModule(checker.getSymbolAtLocation(moduleSpecifier));
const isOurs = (node) => node.getSourceFile().fileName.startsWith(`${root}dist/`);
const isTopLevel = (node) =>
  ts.isSourceFile((ts.isVariableDeclaration(node) ? node.parent.parent : node).parent ?? node.endOfFileToken);

/** The declarations of the exports, and of every type of ours that they lead to. */
function reachableDeclarations() {
  const found = new Set();
  function visit(node) {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol) add(symbol);
    ts.forEachChild(node, visit);
  }
  function add(symbol) {
    for (const node of resolved(symbol).declarations ?? []) {
      if (isOurs(node) && isTopLevel(node) && !found.has(node)) visit(found.add(node) && node);
    }
  }
  file.statements.flatMap(exportsOf).forEach(add);
  // Private members are no part of the API, and the bundler numbers names that clash.
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  return Array.from(found, (node) => print(node).replace(/^ +private .*\n|^declare |\$\d+/gm, '')).sort();
}

test('the public API is as recorded; a change to the record must keep every existing program working', async () => {
  const names = file.statements.map((statement) => {
    const lines = exportsOf(statement).map(({ name }) => `  ${name}`);
    return [statement.moduleSpecifier.text, ...lines.sort()].join('\n');
  });
  await expect(`${[...names, ...reachableDeclarations()].join('\n\n')}\n`).toMatchFileSnapshot('public-api.txt');
});

test('the public API has no any', () => {
  expect(reachableDeclarations().filter((text) => /\bany\b/.test(text))).toEqual([]);
});
