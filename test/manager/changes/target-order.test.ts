import fc from 'fast-check';
import { expect, test } from 'vitest';
import { byIdentifier, inStoringOrder } from '../../../src/manager/changes/target-order.js';

test.each(['', 'user-'])(
  'a long list with the prefix %j comes whole and in order, and the targets of one identifier stay together in theirs',
  async (prefix) => {
    const text = fc.string({ unit: fc.constantFrom('a', 'B', '"', 'é', '🙂'), minLength: 1, maxLength: 5 });
    const targets = fc.sample(text, { seed: 1, numRuns: 9_000 }).map((ending, index) => ({
      subjectId: 'accounts',
      identifier: prefix + ending,
      kind: 'include',
      from: index % 2 ? index : undefined,
      until: 10_000 + index,
      ...(index % 3 === 0 && { variant: 'short' }),
    }));
    const groups = new Map(targets.map(({ identifier }) => [identifier, []]));
    for (const target of targets) groups.get(target.identifier).push(target);

    const pages = [...byIdentifier(await inStoringOrder(targets))];
    expect(pages.flat()).toStrictEqual([...groups.keys()].sort().flatMap((identifier) => groups.get(identifier)));
    expect(pages).toHaveLength(3);
    expect(pages.flatMap((page) => [...new Set(page.map(({ identifier }) => identifier))])).toHaveLength(groups.size);
  },
);
