export function median(values) {
  const sorted = values.toSorted((one, other) => one - other);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The results of `measure`, called some times in turn. */
export async function repeat(times, measure) {
  const results = [];
  for (let index = 0; index < times; index++) results.push(await measure(index));
  return results;
}

export async function millisecondsOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function formatFigure(value, unit) {
  const text = value.toLocaleString('en-US', { maximumSignificantDigits: 3 });
  return unit ? `${text} ${unit}` : text;
}

export function formatCount(count) {
  return count.toLocaleString('en-US');
}

export function verdict(isMet) {
  return isMet ? 'met' : '**missed**';
}

export function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
