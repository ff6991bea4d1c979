import { render, styled, type Line, type Span } from './text.js';

const GAP = 2;
/** A longer cell pushes on only its own row. */
const MAX_ALIGNED_WIDTH = 60;
const DOUBLE_WIDTH = /[\p{sc=Han}\p{sc=Hangul}\u3000-\u30ff\uff01-\uff60\p{Emoji_Presentation}]/gu;

function widthOf(cell: Span): number {
  return [
    ...render(cell, false)
      .replace(/[\p{Mn}\p{Cf}]/gu, '')
      .replace(DOUBLE_WIDTH, '..'),
  ].length;
}

/** Aligned columns. One that is empty in every row is left out. */
export function table(header: readonly string[] | undefined, rows: readonly (readonly Span[])[]): Line[] {
  const all = header ? [header.map((name) => styled('dim', name.toUpperCase())), ...rows] : rows;
  const columns = (rows[0] ?? [])
    .map((_, index) => index)
    .filter((index) => rows.some((row) => row[index] !== ''))
    .map((index) => ({ index, width: all.reduce((most, row) => Math.max(most, widthOf(row[index]!)), 0) }));
  return all.map((row) => {
    const last = columns.findLastIndex(({ index }) => row[index] !== '');
    return columns.slice(0, last + 1).flatMap(({ index, width }, place) => {
      const padding = Math.max(Math.min(width, MAX_ALIGNED_WIDTH) - widthOf(row[index]!), 0) + GAP;
      return [row[index]!, ' '.repeat(place === last ? 0 : padding)];
    });
  });
}
