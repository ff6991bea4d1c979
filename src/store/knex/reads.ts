import { groupBy } from '../../core/lists.js';
import { ValidationError } from '../../core/errors.js';
import type { StoredFlag } from '../../core/rules/rules.js';
import { inPages, PAGE_SIZE } from '../pages.js';
import type { CatalogRow, EntryQuery, OnceRecord, StoredEntry, TargetQuery, TargetRow } from '../store.js';
import type { Binding, Dialect, Row } from './dialect.js';
import { ENTRIES_SINCE_EXTRAS, hasOlderExtras, withExtras } from './extras.js';
import { catalogFrom, entryFrom, flagFrom, onceFrom, rolloutFrom, targetFrom } from './rows.js';
import { selectAsJson } from './sqlite-targets.js';

type Select = (sql: string, bindings?: readonly Binding[]) => Promise<Row[]>;

const IN_LIST = 'flag_id = ? and present = 1 and kind = ? and subject_id = ?';
const KINDS = ['exclude', 'include'] as const;

export function placeholders(values: readonly unknown[]): string {
  return values.map(() => '?').join(', ');
}

/** Every read of rules and history, on whichever connection `query` uses. */
export class Reads {
  private readonly select: Select;

  /** `latest` ends each read of what the write lock guards. */
  constructor(
    private readonly query: Select,
    private readonly dialect: Dialect,
    latest = '',
  ) {
    this.select = (sql, bindings) => query(sql + latest, bindings);
  }

  async catalog(): Promise<CatalogRow[]> {
    return (await this.query('select * from typed_rollout_catalog')).map(catalogFrom);
  }

  async allFlags(): Promise<StoredFlag[]> {
    const newestFirst = await this.select('select * from typed_rollout_rollouts order by id desc');
    const rollouts = groupBy(newestFirst.map(rolloutFrom), ({ flagId }) => flagId);
    const rows = await this.select('select * from typed_rollout_flags');
    const since = groupBy(rows.some(hasOlderExtras) ? await this.entriesSinceExtras() : [], ({ flagId }) => flagId);
    return rows.map((row) => {
      const id = String(row.id);
      return withExtras(flagFrom(row, rollouts.get(id) ?? []), row, since.get(id));
    });
  }

  async flag(id: string): Promise<StoredFlag | undefined> {
    const [row] = await this.select('select * from typed_rollout_flags where id = ?', [id]);
    if (!row) return undefined;
    const rollouts = await this.select('select * from typed_rollout_rollouts where flag_id = ? order by id desc', [id]);
    const since = hasOlderExtras(row) ? await this.entriesSinceExtras(id) : [];
    return withExtras(flagFrom(row, rollouts.map(rolloutFrom)), row, since);
  }

  async flagIds(): Promise<string[]> {
    return (await this.select('select id from typed_rollout_flags where present = 1')).map(({ id }) => String(id));
  }

  async entries({ flagId, after = 0, before, order, limit }: EntryQuery): Promise<StoredEntry[]> {
    const rows = await this.select(
      `select * from typed_rollout_history where revision > ? and revision < ?
       ${flagId === undefined ? '' : 'and flag_id = ?'} order by revision ${order === 'newest' ? 'desc' : 'asc'} limit ?`,
      [after, before ?? Number.MAX_SAFE_INTEGER, ...(flagId === undefined ? [] : [flagId]), limit],
    );
    return rows.map(entryFrom);
  }

  async once(name: string): Promise<OnceRecord | undefined> {
    return (await this.select('select * from typed_rollout_once where name = ?', [name])).map(onceFrom)[0];
  }

  async onceNames(): Promise<string[]> {
    return (await this.select('select name from typed_rollout_once')).map(({ name }) => String(name));
  }

  changedTargets(revision: number, side: 'added' | 'removed'): AsyncGenerator<TargetRow[]> {
    return this.targetPages(side, revision);
  }

  /** First the targets that are still there, then those that were removed since, also while the first part was read. */
  async *targetsAt(revision: number): AsyncGenerator<TargetRow[]> {
    yield* this.targetPages('removed', 0, revision);
    const removals = await this.select(
      `select distinct removed_revision ${this.from('removed')} where removed_revision > ?`,
      [revision],
    );
    for (const row of removals) yield* this.targetPages('removed', Number(row.removed_revision), revision);
  }

  async *targets(
    flagId: string,
    only?: { subjectId: string; identifiers: readonly string[] },
  ): AsyncGenerator<TargetRow[]> {
    if (only) {
      for (const identifiers of inPages(only.identifiers, this.dialect.targetsPerStatement)) {
        yield this.lookUp(flagId, only.subjectId, identifiers);
      }
      return;
    }
    const [row] = await this.select('select * from typed_rollout_flags where id = ?', [flagId]);
    for (const subjectId of row ? flagFrom(row, []).attached : []) {
      for (const kind of KINDS) yield* this.listPages([flagId, kind, subjectId]);
    }
  }

  async searchTargets(query: TargetQuery): Promise<TargetRow[]> {
    // No identifier holds a NUL, or a character that the database's encoding lacks, and Postgres refuses to compare with one.
    if (query.prefix?.includes('\0')) return [];
    return this.searchLists(query).catch((error: unknown) => {
      if (error instanceof ValidationError) return [];
      throw error;
    });
  }

  /** One query for each list, since each list by itself is in the order of the index on every database. */
  private async searchLists({
    flagId,
    kinds,
    subjectIds,
    prefix = '',
    offset,
    limit,
  }: TargetQuery): Promise<TargetRow[]> {
    // On Postgres the last character depends on the encoding, and "like" finds the end of the range by itself.
    const [comparison, end] =
      this.dialect.name === 'postgres'
        ? ['like', `${prefix.replace(/[\\%_]/g, '\\$&')}%`]
        : ['<=', `${prefix}\u{10ffff}\u{10ffff}`];
    const matching = `${this.from('lookup')} where ${IN_LIST} and identifier >= ? and identifier ${comparison} ?`;
    const found: TargetRow[] = [];
    let toSkip = offset;
    for (const kind of KINDS.filter((kind) => kinds.includes(kind))) {
      for (const subjectId of [...subjectIds].sort()) {
        if (found.length >= limit) return found;
        const bindings = [flagId, kind, subjectId, prefix, end];
        const rows = await this.select(`select * ${matching} order by identifier, id limit ? offset ?`, [
          ...bindings,
          limit - found.length,
          toSkip,
        ]);
        found.push(...rows.map(targetFrom));
        if (rows.length > 0 || toSkip === 0) toSkip = 0;
        else toSkip -= Number((await this.select(`select count(*) as total ${matching}`, bindings))[0]?.total);
      }
    }
    return found;
  }

  private async entriesSinceExtras(flagId?: string): Promise<StoredEntry[]> {
    const rows = await (flagId === undefined
      ? this.select(ENTRIES_SINCE_EXTRAS)
      : this.select(`${ENTRIES_SINCE_EXTRAS} and flags.id = ?`, [flagId]));
    return rows.map(entryFrom).sort((one, other) => one.revision - other.revision);
  }

  private from(index: 'lookup' | 'added' | 'removed'): string {
    return `from typed_rollout_targets ${this.dialect.useIndex(`typed_rollout_targets_${index}`)}`;
  }

  private async selectTargets(sql: string, bindings: readonly Binding[]): Promise<TargetRow[]> {
    if (this.dialect.name === 'sqlite') return selectAsJson(this.select, sql, bindings);
    return (await this.select(sql, bindings)).map(targetFrom);
  }

  private lookUp(flagId: string, subjectId: string, identifiers: readonly string[]): Promise<TargetRow[]> {
    const targets = `select * ${this.from('lookup')} where flag_id = ? and present = 1 and subject_id = ?`;
    if (this.dialect.name === 'sqlite') {
      const sql = `${targets} and kind in (?, ?) and identifier in (select value from json_each(?))`;
      return this.selectTargets(sql, [flagId, subjectId, ...KINDS, JSON.stringify(identifiers)]);
    }
    if (this.dialect.name !== 'postgres') {
      const sql = `${targets} and kind in (?, ?) and identifier in (${placeholders(identifiers)})`;
      return this.selectTargets(sql, [flagId, subjectId, ...KINDS, ...identifiers]);
    }
    // Postgres may read the flag's whole list to filter it by "in". "offset 0" holds it to one search for each value.
    return this.selectTargets(
      `select found.* from unnest(array[?, ?]) as kinds (one), unnest(array[${placeholders(identifiers)}]) as wanted (one),
       lateral (${targets} and kind = kinds.one and identifier = wanted.one offset 0) as found`,
      [...KINDS, ...identifiers, flagId, subjectId],
    );
  }

  private async *targetPages(side: 'added' | 'removed', value: number, addedBy?: number): AsyncGenerator<TargetRow[]> {
    for (let after = 0; ;) {
      // The sum keeps the planner from choosing the index of that column, which would sort every page anew.
      const targets = await this.selectTargets(
        `select * ${this.from(side)}
         where ${side}_revision = ? and id > ? and added_revision + 0 <= ? order by id limit ${PAGE_SIZE}`,
        [value, after, addedBy ?? Number.MAX_SAFE_INTEGER],
      );
      yield targets;
      if (targets.length < PAGE_SIZE) return;
      after = targets.at(-1)!.row;
    }
  }

  /** The present targets of one flag, kind and subject. */
  private async *listPages(list: readonly string[]): AsyncGenerator<TargetRow[]> {
    for (let after = { identifier: '', row: 0 }; ;) {
      const rows = await this.select(
        `select * ${this.from('lookup')}
         where ${IN_LIST} and identifier >= ? and (identifier > ? or id > ?)
         order by identifier, id limit ${PAGE_SIZE}`,
        [...list, after.identifier, after.identifier, after.row],
      );
      const targets = rows.map(targetFrom);
      yield targets;
      if (targets.length < PAGE_SIZE) return;
      after = targets.at(-1)!;
    }
  }
}
