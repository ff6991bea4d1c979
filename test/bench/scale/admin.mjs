import { formatCount } from '../figures.mjs';
import { seededDatabase, withApplications } from './databases.mjs';
import { atTwoSizes } from './growth.mjs';

// A title, a query string, and something that the page must show.
const WITH_MANY_FLAGS = [
  ['The list of flags', '', 'feature-0'],
  ['A search of the flags', '?page=flags&q=feature-999', 'feature-999'],
  ["One flag's rules", '?flag=feature-7', '25%'],
  ['The history of all flags', '?page=history', 'feature-'],
];
const WITH_MANY_TARGETS = [
  ["The flag's rules", '?flag=feature-0', '25%'],
  ['Its targets', '?flag=feature-0&page=targets', '1000007'],
  ['A search of its targets', '?flag=feature-0&page=targets&q=16999', '1699902'],
  ['Why one user gets it', '?flag=feature-0&page=why&subject=users&identifier=1000007', 'included'],
  ['Its history', '?flag=feature-0&page=history', 'feature-0'],
];

async function timesOf(pages, flagCount, targetsPerFlag) {
  const db = await seededDatabase(flagCount, targetsPerFlag);
  return withApplications(1, async (application) => {
    await application.call('start', { db, flagCount });
    const times = {};
    for (const [title, query, expected] of pages) times[title] = await application.call('pageTime', query, expected);
    return times;
  });
}

function rowsOf(pages, usualOnly) {
  return pages.map(([title]) => ({ key: title, title, unit: 'ms', under: 200, usualOnly }));
}

export async function measure() {
  const flags = await atTwoSizes({
    usual: 1_000,
    label: (count) => `${formatCount(count)} flags`,
    measureAt: (count) => timesOf(WITH_MANY_FLAGS, count, 100),
    rows: rowsOf(WITH_MANY_FLAGS, true),
  });
  const targets = await atTwoSizes({
    usual: 100_000,
    label: (count) => `${formatCount(count)} targets on a flag`,
    measureAt: (count) => timesOf(WITH_MANY_TARGETS, 1, count),
    rows: rowsOf(WITH_MANY_TARGETS, false),
  });
  return { markdown: `${flags.markdown}\n\n${targets.markdown}` };
}
