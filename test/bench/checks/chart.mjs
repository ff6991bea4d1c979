import { formatFigure } from '../figures.mjs';

const WIDTH = 720;
const MARGIN = 20;
const BARS_AT = 130;
const LONGEST_BAR = WIDTH - BARS_AT - 100;
const ROW = 22;
const TITLE = 28;

// It brings its own background, so it stays readable where the page's theme differs from the system's.
const STYLE = `
  text { font: 13px system-ui, sans-serif; fill: #1f2328 }
  .title, text.ours { font-weight: 600 }
  .page { fill: #ffffff; stroke: #d1d9e0 }
  rect.peer { fill: #8c959f }
  rect.ours { fill: #0969da }
  @media (prefers-color-scheme: dark) {
    text { fill: #e6edf3 }
    .page { fill: #0d1117; stroke: #3d444d }
    rect.peer { fill: #6e7681 }
    rect.ours { fill: #4493f8 }
  }`;

/** One panel of bars for each result, each on a linear scale of its own. The first library is ours. */
export function drawChart(results, libraries) {
  const panelHeight = TITLE + libraries.length * ROW + MARGIN;
  const height = MARGIN + results.length * panelHeight + MARGIN;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">`,
    '<title>The time of a check in each library</title>',
    `<style>${STYLE}\n</style>`,
    `<rect class="page" x="0.5" y="0.5" width="${WIDTH - 1}" height="${height - 1}" rx="6"/>`,
    ...results.flatMap((result, index) => panel(result, libraries, MARGIN + index * panelHeight)),
    `<text x="${MARGIN}" y="${height - MARGIN + 2}">Shorter is faster. Each panel has its own scale.</text>`,
    '</svg>\n',
  ].join('\n');
}

function panel({ workload, times }, libraries, top) {
  const fastestFirst = libraries.toSorted((one, other) => times[one] - times[other]);
  const bars = fastestFirst.flatMap((name, index) => {
    const kind = name === libraries[0] ? 'ours' : 'peer';
    const y = top + TITLE + index * ROW;
    const width = Math.max(1, Math.round((LONGEST_BAR * times[name]) / times[fastestFirst.at(-1)]));
    return [
      `<text class="${kind}" x="${BARS_AT - 10}" y="${y + 12}" text-anchor="end">${name}</text>`,
      `<rect class="${kind}" x="${BARS_AT}" y="${y}" width="${width}" height="15"/>`,
      `<text class="${kind}" x="${BARS_AT + width + 8}" y="${y + 12}">${formatFigure(times[name], 'ns')}</text>`,
    ];
  });
  return [`<text class="title" x="${MARGIN}" y="${top + 14}">${workload.title}</text>`, ...bars];
}
