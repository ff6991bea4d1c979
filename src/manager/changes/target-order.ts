// A long list of targets is stored in the order of its identifiers, since an index is quickest in its own order.
import { compare, groupBy } from '../../core/lists.js';
import { bareTarget, type StoredTarget } from '../../core/rules/rules.js';
import { collect, PAGE_SIZE } from '../../store/pages.js';

/** Sorts a list that is longer than a page. It empties that list, so that no target is held twice. */
export async function inStoringOrder(targets: StoredTarget[]): Promise<StoredTarget[]> {
  return targets.length > PAGE_SIZE ? collect(sortedPages(targets)) : targets;
}

/** Pages of what `inStoringOrder` gave, which never part the targets of one identifier. */
export function* byIdentifier(targets: readonly StoredTarget[]): Generator<StoredTarget[]> {
  for (let start = 0, end; start < targets.length; start = end) {
    end = Math.min(start + PAGE_SIZE, targets.length);
    while (targets[end]?.identifier === targets[end - 1]!.identifier) end++;
    yield targets.slice(start, end);
  }
}

/** Group by group of first letters, since a group fits the processor's cache where a million random identifiers do not. */
function* sortedPages(targets: StoredTarget[]): Generator<StoredTarget[]> {
  const groups = groupBy(targets, ({ identifier }) => identifier.slice(0, 3));
  targets.length = 0;
  for (const start of [...groups.keys()].sort()) {
    const group = groups.get(start)!.sort((one, other) => compare(one.identifier, other.identifier));
    while (group.length > 0) yield copiesOf(group.splice(0, PAGE_SIZE));
  }
}

/** Sorted targets lie all over the memory. Copies, texts included, lie in order, which speeds up each later pass. */
function copiesOf(page: readonly StoredTarget[]): StoredTarget[] {
  const identifiers = JSON.parse(JSON.stringify(page.map(({ identifier }) => identifier))) as string[];
  // A spread would give each target its own copy of its times.
  return page.map((target, index) => Object.assign(bareTarget(target), { identifier: identifiers[index]! }));
}
