import { inPages } from '../pages.js';
import { FEATURE_NAMES, featuresIn } from '../rule-features.js';
import type { CatalogRow, Change, Commit, LockedReader } from '../store.js';
import { hasAddition, requireAddition, RULE_EXTRAS } from './additions.js';
import type { Binding, Row } from './dialect.js';
import { extrasColumns } from './extras.js';
import { notMigrated, type Settings } from './failures.js';
import { checkVersion, VERSION_QUERY } from './migrations.js';
import { placeholders, Reads } from './reads.js';
import {
  catalogColumns,
  entryColumns,
  flagColumns,
  headFrom,
  onceColumns,
  rolloutColumns,
  type Columns,
} from './rows.js';
import type { Session } from './session.js';
import { insertAsJson } from './sqlite-targets.js';

const ROWS_PER_STATEMENT = 500;
const TARGET_COLUMNS = 'id, flag_id, subject_id, identifier, kind, live_from, live_until, added_revision';

/**
 * Takes the write lock: the one row of the state table, held until the transaction ends. Writers therefore commit in
 * the order of their revisions, and a reader who sees one revision can see all before it.
 */
export async function lock(session: Session, settings: Settings): Promise<{ reader: LockedReader; state: Row }> {
  const latest = session.dialect.readLatest;
  await session.waitingQuery('update typed_rollout_state set revision = revision where id = 1');
  const [state] = await session.query(`select *, (${VERSION_QUERY}) as version from typed_rollout_state${latest}`);
  if (!state) throw notMigrated(settings);
  checkVersion(Number(state.version), settings);
  const reads = new Reads((sql, bindings) => session.query(sql, bindings), session.dialect, latest);
  const reader = Object.assign(reads, { head: headFrom(state), lastRolloutId: Number(state.last_rollout_id) });
  return { reader, state };
}

export async function store(session: Session, commit: Commit, state: Row, settings: Settings): Promise<void> {
  const { changes, once, lastRolloutId } = commit;
  for (const feature of featuresIn(changes)) requireAddition(state, RULE_EXTRAS, FEATURE_NAMES[feature], settings);
  for (const change of changes) {
    await storeRules(session, change, hasAddition(state, RULE_EXTRAS));
    await storeTargets(session, change);
  }
  await insert(
    session,
    'typed_rollout_history',
    changes.map(({ entry }) => entryColumns(entry)),
  );
  await insert(session, 'typed_rollout_once', once.map(onceColumns));
  const head = changes.at(-1)?.entry;
  if (!head) return;
  await session.query('update typed_rollout_state set revision = ?, stamp = ?, last_rollout_id = ? where id = 1', [
    head.revision,
    head.stamp,
    lastRolloutId,
  ]);
  if (session.dialect.notify) await session.query(session.dialect.notify);
}

export async function publish(session: Session, rows: readonly CatalogRow[]): Promise<void> {
  const { greatest, onConflict } = session.dialect;
  const keepLater = onConflict('kind, id, fingerprint', (incoming) =>
    ['started_at', 'declared_at', 'checked_at']
      .map((column) => `${column} = ${greatest}(typed_rollout_catalog.${column}, ${incoming(column)})`)
      .join(', '),
  );
  // One order in every process, so that two of them cannot deadlock.
  const sorted = [...rows].sort((one, other) => (`${one.kind} ${one.id}` < `${other.kind} ${other.id}` ? -1 : 1));
  await insert(session, 'typed_rollout_catalog', sorted.map(catalogColumns), keepLater);
}

async function storeRules(session: Session, { flag, entry }: Change, hasExtras: boolean): Promise<void> {
  const columns = { ...flagColumns(flag), ...(hasExtras && extrasColumns(flag)) };
  const replace = session.dialect.onConflict('id', (incoming) =>
    Object.keys(columns)
      .map((column) => `${column} = ${incoming(column)}`)
      .join(', '),
  );
  await insert(session, 'typed_rollout_flags', [columns], replace);

  const { before, after } = entry.detail;
  for (const ids of inPages(before.rollouts?.map(({ id }) => id) ?? [], ROWS_PER_STATEMENT)) {
    await session.query(`delete from typed_rollout_rollouts where id in (${placeholders(ids)})`, ids);
  }
  await insert(session, 'typed_rollout_rollouts', after.rollouts?.map(rolloutColumns) ?? []);
}

async function storeTargets(session: Session, { entry: { flagId, revision }, added, removed }: Change): Promise<void> {
  const { targetsPerStatement } = session.dialect;
  for (const page of inPages(removed, targetsPerStatement)) {
    const ids = among(page.map(({ row }) => Number(row)));
    await session.query(`update typed_rollout_targets set removed_revision = ?, present = 0 where id ${ids}`, [
      revision,
    ]);
  }
  if (added.length === 0) return;
  const [last] = await session.query(
    `select id from typed_rollout_targets order by id desc limit 1${session.dialect.readLatest}`,
  );
  let id = Number(last?.id ?? 0);
  for (const page of inPages(added, targetsPerStatement)) {
    const hasVariants = page.some(({ variant }) => variant !== undefined);
    const values = page.map(({ subjectId, identifier, kind, from = null, until = null, variant = null }) => {
      const row = [++id, flagId, subjectId, identifier, kind, from, until, revision];
      return hasVariants ? [...row, variant] : row;
    });
    const into = `typed_rollout_targets (${TARGET_COLUMNS}${hasVariants ? ', variant' : ''})`;
    if (session.dialect.name === 'sqlite') await insertAsJson(session.query.bind(session), into, values);
    else await insertValues(session, into, values);
  }
}

/** Targets that were stored together have ids in a row, and a range is quicker than a search for each. */
function among(ids: readonly number[]): string {
  return ids.every((id, index) => id === ids[0]! + index)
    ? `between ${ids[0]} and ${ids.at(-1)}`
    : `in (${ids.join(', ')})`;
}

export async function insert(session: Session, table: string, rows: readonly Columns[], ending = ''): Promise<void> {
  for (const page of inPages(rows, ROWS_PER_STATEMENT)) {
    await insertValues(session, `${table} (${Object.keys(page[0]!).join(', ')})`, page.map(Object.values), ending);
  }
}

async function insertValues(session: Session, into: string, rows: Binding[][], ending = ''): Promise<void> {
  const tuple = `(${placeholders(rows[0]!)})`;
  const bindings = ([] as Binding[]).concat(...rows);
  await session.query(`insert into ${into} values ${rows.map(() => tuple).join(', ')} ${ending}`, bindings);
}
