import { sharedHasher, type Hasher } from '../evaluation/hash.js';
import { withVariant, type StoredTarget, type TargetKind } from './rules.js';
import { isLive, isTimed, type Window } from './time.js';

export interface TargetWindow extends Window {
  readonly kind: TargetKind;
  readonly variant?: string;
}

// A change copies only the shards that it touches, and no Map grows large enough for a rehash to stall the process.
const SHARDS = 256;
const SHARD_ABOVE = 16_384;
const FILTER_BITS_PER_IDENTIFIER = 16;
const NO_WINDOWS: readonly TargetWindow[] = [];

function shardIndex(identifier: string, shards: number, hasher: Hasher = sharedHasher): number {
  return shards === 1 ? 0 : (hasher.hash(0, identifier) >>> 24) & (shards - 1);
}

function wordIndex(hash: number, filter: Int32Array): number {
  return (hash >>> 10) & (filter.length - 1);
}

function twoBits(hash: number): number {
  return (1 << (hash & 31)) | (1 << ((hash >>> 5) & 31));
}

/** Windows by identifier. Only its builder changes it, before the first lookup. */
class Shard extends Map<string, readonly TargetWindow[]> {
  private filter: Int32Array | undefined = undefined;
  private seed = 0;

  /**
   * Most checks are for somebody who is not listed. A Bloom filter says so faster than the Map would. It goes by the
   * flag's own seed, so that the rollouts can use the same hash.
   */
  mayHold(seed: number, hash: number): boolean {
    const filter = this.filter !== undefined && this.seed === seed ? this.filter : this.makeFilter(seed);
    return (twoBits(hash) & ~filter[wordIndex(hash, filter)]!) === 0;
  }

  private makeFilter(seed: number): Int32Array {
    const words = Math.max((this.size * FILTER_BITS_PER_IDENTIFIER) / 32, 1);
    const filter = new Int32Array(2 ** Math.ceil(Math.log2(words)));
    for (const identifier of this.keys()) {
      const hash = sharedHasher.hash(seed, identifier);
      filter[wordIndex(hash, filter)]! |= twoBits(hash);
    }
    this.seed = seed;
    return (this.filter = filter);
  }
}

export interface TargetCounts {
  readonly include: number;
  readonly exclude: number;
  /** How many of either kind have a window. */
  readonly timed: number;
}

/** The targets of one subject on one flag. Immutable. */
export class TargetList {
  private exclusionSpan: Required<Window> | undefined;

  constructor(
    readonly shards: readonly Shard[],
    readonly counts: TargetCounts,
  ) {}

  /** False if the identifier is certainly not listed. A check passes the hasher and the seed that its rollouts use. */
  mayHold(identifier: string, hasher: Hasher, seed: number): boolean {
    const hash = hasher.hashFirst(seed, identifier);
    return this.shards[shardIndex(identifier, this.shards.length, hasher)]!.mayHold(seed, hash);
  }

  windowsOf(identifier: string): readonly TargetWindow[] {
    return this.shards[shardIndex(identifier, this.shards.length)]!.get(identifier) ?? NO_WINDOWS;
  }

  /** The live target that decides. An exclusion wins, and of several inclusions the one that began last. */
  lookUp(identifier: string, now: number): TargetWindow | undefined {
    const windows = this.windowsOf(identifier);
    let last: TargetWindow | undefined;
    for (let index = 0; index < windows.length; index++) {
      const window = windows[index]!;
      if (!isLive(window, now)) continue;
      if (window.kind === 'exclude') return window;
      if (last === undefined || (window.from ?? -Infinity) > (last.from ?? -Infinity)) last = window;
    }
    return last;
  }

  /** Whether `now` lies between the start of the first exclusion and the end of the last. */
  mayExclude(now: number): boolean {
    if (this.counts.exclude === 0 || this.counts.timed === 0) return this.counts.exclude > 0;
    if (!this.exclusionSpan) {
      const span = (this.exclusionSpan = { from: Infinity, until: -Infinity });
      for (const [, { kind, from = -Infinity, until = Infinity }] of this) {
        if (kind === 'include') continue;
        span.from = Math.min(span.from, from);
        span.until = Math.max(span.until, until);
      }
    }
    return isLive(this.exclusionSpan, now);
  }

  /** In no particular order. */
  *[Symbol.iterator](): Generator<[identifier: string, window: TargetWindow]> {
    for (const shard of this.shards) {
      for (const [identifier, windows] of shard) for (const window of windows) yield [identifier, window];
    }
  }
}

/** Makes the next version of a list, sharing with the last one whatever stays. */
export class TargetListBuilder {
  private shards: Shard[];
  private readonly copied = new Set<Shard>();
  private readonly counts: { include: number; exclude: number; timed: number };
  /** Long lists have few different windows, so identifiers share them. */
  private readonly sharedWindows = new Map<string, readonly [TargetWindow]>();

  constructor(base?: TargetList) {
    this.shards = base ? [...base.shards] : [new Shard()];
    this.counts = { include: 0, exclude: 0, timed: 0, ...base?.counts };
  }

  /** Replaces the target of the same identifier, kind and start, if there is one. */
  add(target: StoredTarget): void {
    const shard = this.writableShard(target.identifier);
    const others = this.take(shard, target);
    const alone = this.windowOf(target);
    shard.set(target.identifier, others ? [...others, ...alone] : alone);
    this.count(target, 1);
    if (this.shards.length === 1 && shard.size > SHARD_ABOVE) this.split(shard);
  }

  remove(target: StoredTarget): void {
    const shard = this.writableShard(target.identifier);
    const others = this.take(shard, target);
    if (others) shard.set(target.identifier, others);
    else shard.delete(target.identifier);
  }

  /** `undefined` if no target is left. */
  build(): TargetList | undefined {
    return this.counts.include + this.counts.exclude === 0 ? undefined : new TargetList(this.shards, this.counts);
  }

  /** Stops counting the target's window, and returns the identifier's other windows, if any. */
  private take(shard: Shard, { identifier, kind, from }: StoredTarget): readonly TargetWindow[] | undefined {
    const windows = shard.get(identifier);
    const same = windows?.find((window) => window.kind === kind && window.from === from);
    if (!windows || !same) return windows;
    this.count(same, -1);
    return windows.length === 1 ? undefined : windows.filter((window) => window !== same);
  }

  private count(window: TargetWindow, step: number): void {
    this.counts[window.kind] += step;
    if (isTimed(window)) this.counts.timed += step;
  }

  private windowOf({ kind, from, until, variant }: StoredTarget): readonly [TargetWindow] {
    const isPlain = from === undefined && until === undefined && variant === undefined;
    const key = isPlain ? kind : `${kind} ${from} ${until} ${variant ?? ''}`;
    let windows = this.sharedWindows.get(key);
    if (!windows) {
      windows = [withVariant({ kind, from, until }, variant)];
      if (this.sharedWindows.size < SHARD_ABOVE) this.sharedWindows.set(key, windows);
    }
    return windows;
  }

  private writableShard(identifier: string): Shard {
    const index = shardIndex(identifier, this.shards.length);
    if (!this.copied.has(this.shards[index]!)) this.copied.add((this.shards[index] = new Shard(this.shards[index])));
    return this.shards[index]!;
  }

  private split(whole: Shard): void {
    this.shards = Array.from({ length: SHARDS }, () => new Shard());
    for (const [identifier, windows] of whole) this.writableShard(identifier).set(identifier, windows);
  }
}
