import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { ROOT } from './built.mjs';

const PAGE = `${ROOT}docs/performance.md`;

/** Replaces what stands between a block's two markers in the manual, and the block's chart if it has one. */
export async function writeBlock(name, markdown, chart) {
  const page = readFileSync(PAGE, 'utf8');
  const [opening, closing] = [`<!-- bench ${name} -->`, `<!-- end ${name} -->`];
  const [from, to] = [page.indexOf(opening), page.indexOf(closing)];
  if (from < 0 || to < from) throw new Error(`${PAGE} lacks ${opening} and ${closing}. Add them.`);
  const text = `${page.slice(0, from)}${opening}\n\n${markdown}\n\n${page.slice(to)}`;
  writeFileSync(PAGE, await format(text, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  if (!chart) return;
  mkdirSync(`${ROOT}docs/images`, { recursive: true });
  writeFileSync(`${ROOT}docs/images/${name}.svg`, chart);
}
