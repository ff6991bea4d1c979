import assert from 'node:assert/strict';
import type { CatalogRow } from '../store.js';
import { assertSame, NOW, underLock, type Cases } from './steps.js';

function row(others: Partial<CatalogRow> = {}): CatalogRow {
  const times = { firstSeenAt: NOW, startedAt: NOW, declaredAt: NOW, checkedAt: 0 };
  return { kind: 'flag', id: 'chess', fingerprint: 'one', definition: { name: 'Šach 🙂' }, ...times, ...others };
}

function sorted(rows: readonly CatalogRow[]): CatalogRow[] {
  const keyOf = ({ kind, id, fingerprint }: CatalogRow) => `${kind} ${id} ${fingerprint}`;
  return [...rows].sort((one, other) => (keyOf(one) < keyOf(other) ? -1 : 1));
}

export const catalogCases: Cases = {
  async 'publishing erases nobody’s rows, and is no change'(store, other) {
    const ours = [row(), row({ kind: 'subject' })];
    const theirs = [row({ fingerprint: 'two', definition: { name: 'Chess' } }), row({ id: 'Chess' })];
    await store.publish(ours);
    await other.publish(theirs);
    assertSame(sorted(await store.catalog()), sorted([...ours, ...theirs]));
    assertSame(sorted(await underLock(store, (reader) => reader.catalog())), sorted([...ours, ...theirs]));
    assert.equal((await store.head()).revision, 0);
  },

  async 'publishing a row again keeps when it was first seen, and the later of each other time'(store, other) {
    await store.publish([row({ checkedAt: NOW + 5 })]);
    await other.publish([row({ firstSeenAt: NOW + 9, startedAt: NOW - 1, declaredAt: NOW + 9 })]);
    assertSame(await store.catalog(), [row({ declaredAt: NOW + 9, checkedAt: NOW + 5 })]);
    await other.publish([row({ startedAt: NOW + 1, checkedAt: NOW + 6 })]);
    assertSame(await store.catalog(), [row({ startedAt: NOW + 1, declaredAt: NOW + 9, checkedAt: NOW + 6 })]);
  },

  async 'two stores publish many rows at once, in any order'(store, other) {
    const rows = Array.from({ length: 1_200 }, (_, index) => row({ id: `flag-${index}` }));
    await Promise.all([store.publish(rows), other.publish(rows.toReversed())]);
    assertSame(sorted(await store.catalog()), sorted(rows));
  },
};
