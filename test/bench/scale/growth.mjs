import { formatFigure, table, verdict } from '../figures.mjs';

/** The most that a figure may grow by at ten times the size. Both leave room for noise. */
const MAX_GROWTH = { linear: 12, flat: 1.5 };

/**
 * Measures at the usual size and at ten times that, and judges each row. A row names its figure by `key`. It may have a
 * limit, `under`, which binds both sizes unless `usualOnly`, and a `growth`, which is `linear` unless given or `false`.
 */
export async function atTwoSizes({ usual, label, measureAt, rows, together = false }) {
  const sizes = [usual, usual * 10];
  const figures = together
    ? await Promise.all(sizes.map((size) => measureAt(size)))
    : [await measureAt(sizes[0]), await measureAt(sizes[1])];
  const cells = rows.map((row) => cellsOf(row, ...figures.map((byKey) => byKey[row.key])));
  return { markdown: table(['', ...sizes.map(label), 'target'], cells) };
}

function cellsOf({ title, unit, under, usualOnly = false, growth = 'linear' }, usual, tenfold) {
  const targets = [];
  if (under !== undefined) {
    const isMet = usual < under && (usualOnly || tenfold < under);
    targets.push(`under ${formatFigure(under, unit)}${usualOnly ? ' at the first size' : ''}: ${verdict(isMet)}`);
  }
  if (growth) targets.push(`${growth}: ${verdict(tenfold <= usual * MAX_GROWTH[growth])}`);
  return [title, formatFigure(usual, unit), formatFigure(tenfold, unit), targets.join('; ')];
}
