import type { Pages } from './store.js';

export const PAGE_SIZE = 4_000;

export function* inPages<T>(items: readonly T[], size: number = PAGE_SIZE): Generator<readonly T[]> {
  for (let start = 0; start < items.length; start += size) yield items.slice(start, start + size);
}

/** Visits every item, and lets the event loop turn between long stretches, also if the pages come without I/O. */
export async function forEachPaced<T>(pages: Pages<T>, visit: (item: T) => void): Promise<void> {
  let sinceTurn = 0;
  for await (const page of pages) {
    for (const item of page) visit(item);
    sinceTurn += page.length;
    if (sinceTurn < PAGE_SIZE) continue;
    sinceTurn = 0;
    await new Promise((resolve) => (typeof setImmediate === 'function' ? setImmediate(resolve) : setTimeout(resolve)));
  }
}

export async function collect<T>(pages: Pages<T>): Promise<T[]> {
  const items: T[] = [];
  await forEachPaced(pages, (item) => items.push(item));
  return items;
}
