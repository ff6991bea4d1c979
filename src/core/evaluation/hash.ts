import murmurhash from 'murmurhash';
import { identifierText, type Identifier } from '../subjects/identifier.js';

export const BUCKETS = 100_000;

/** Longer identifiers go to the package. */
const LONGEST = 128;
const HASHERS = 64;
const BLOCKS_PER_HASHER = LONGEST / 4 + 1;
/** How far behind a block its word stands. */
const TO_WORD = HASHERS * BLOCKS_PER_HASHER;

/**
 * A word is four characters of a text, or its rest, and a block is a scrambled word. All hashers keep both here, since
 * V8 writes to one constant array faster than to an array in a field.
 */
const blocks = new Int32Array(2 * TO_WORD);

const encoder = new TextEncoder();

const scramble = (word: number): number => {
  const product = Math.imul(word, 0xcc9e2d51);
  return Math.imul((product << 15) | (product >>> 17), 0x1b873593);
};

const mix = (hash: number, block: number): number => {
  const bits = hash ^ block;
  return (Math.imul((bits << 13) | (bits >>> 19), 5) + 0xe6546b64) | 0;
};

const finish = (hash: number): number => {
  const once = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
};

/**
 * MurmurHash3 (x86, 32 bits) of an identifier's UTF-8 bytes. It reads ASCII text directly, where the `murmurhash`
 * package needs a copy, and leaves all other text to that package. A property test holds the two equal.
 *
 * Most of the work needs no seed. That part is kept for the last text, so further flags and variants cost little.
 */
export class Hasher {
  private text = '';
  /** The seed with which the text was read, and the hash that it gave. */
  private firstSeed = 0;
  private firstHash = 0;
  /** Set if the package must hash the text. */
  private bytes: Uint8Array | undefined = undefined;

  /** `start` is where its part of `blocks` begins. */
  constructor(private readonly start: number) {}

  /** Signed, because V8 passes a signed 32-bit integer without allocating. The bits are the same. */
  hash(seed: number, text: string): number {
    return seed === this.firstSeed && text === this.text ? this.firstHash : this.hashFirst(seed, text);
  }

  /**
   * The same, for a check's first hash of the text. The flag that was first to see the last text is likely to be first
   * to see the next, and saves the comparison.
   *
   * Keep it in one piece: V8 would inline a shorter method, and then have no room left for the steps of its loop.
   */
  hashFirst(seed: number, text: string): number {
    if (seed !== this.firstSeed && text === this.text) return this.hashAgain(seed);
    const { length } = text;
    this.text = text;
    this.firstSeed = seed;
    if (length > LONGEST) return this.readBytes(seed);
    let hash = seed | 0;
    let allBits = 0;
    let index = this.start;
    let at = 0;
    for (; at < length - 3; at += 4) {
      const a = text.charCodeAt(at);
      const b = text.charCodeAt(at + 1);
      const c = text.charCodeAt(at + 2);
      const d = text.charCodeAt(at + 3);
      allBits |= a | b | c | d;
      const word = (blocks[index + TO_WORD] = a | (b << 8) | (c << 16) | (d << 24));
      hash = mix(hash, (blocks[index++] = scramble(word)));
    }
    const a = at < length ? text.charCodeAt(at) : 0;
    const b = at + 1 < length ? text.charCodeAt(at + 1) : 0;
    const c = at + 2 < length ? text.charCodeAt(at + 2) : 0;
    if ((allBits | a | b | c) > 0x7f) return this.readBytes(seed);
    this.bytes = undefined;
    const rest = (blocks[index + TO_WORD] = a | (b << 8) | (c << 16));
    return (this.firstHash = finish(hash ^ (blocks[index] = scramble(rest)) ^ length));
  }

  /** False if the text certainly has no capital letter. With its words at hand, that is faster than a search. */
  mayHaveCapitals(text: string): boolean {
    this.hash(0, text);
    if (this.bytes !== undefined) return true;
    const last = this.start + TO_WORD + (text.length >> 2);
    // Bit 6 without bit 5 marks "A" to "Z", and six signs.
    let marks = 0;
    for (let index = this.start + TO_WORD; index <= last; index++) marks |= (blocks[index]! >> 1) & ~blocks[index]!;
    return (marks & 0x20202020) !== 0;
  }

  private hashAgain(seed: number): number {
    if (this.bytes !== undefined) return murmurhash.v3(this.bytes, seed) | 0;
    const { length } = this.text;
    const last = this.start + (length >> 2);
    let hash = seed | 0;
    for (let index = this.start; index < last; index++) hash = mix(hash, blocks[index]!);
    return finish(hash ^ blocks[last]! ^ length);
  }

  private readBytes(seed: number): number {
    this.bytes = encoder.encode(this.text);
    return (this.firstHash = this.hashAgain(seed));
  }
}

const hashers = Array.from({ length: HASHERS }, (_, index) => new Hasher(index * BLOCKS_PER_HASHER));
let handedOut = 0;

/** They are handed out in turn. Two subjects that share one get the same hashes, only less quickly. */
export function nextHasher(): Hasher {
  return hashers[handedOut++ % HASHERS]!;
}

/** For code that has no hasher of its own. */
export const sharedHasher: Hasher = nextHasher();

/** Frozen, like `bucketOf`. Signed, like a hash. */
export function seedOf(saltOrFlagId: string): number {
  return murmurhash.v3(encoder.encode(saltOrFlagId), 0) | 0;
}

/**
 * Frozen: any change here moves every user of every rollout to another bucket.
 *
 * The subject is left out on purpose: going from half of the premium users to half of all users keeps every premium
 * user who had the feature.
 */
export function bucketOf(seed: number, identifier: string): number {
  return bucketAt(sharedHasher.hash(seed, identifier));
}

export function bucketAt(hash: number): number {
  return Math.floor(((hash >>> 0) * BUCKETS) / 2 ** 32);
}

/** Flipping this bit of two signed hashes makes them compare as unsigned ones do. */
const SIGN = 1 << 31;

/** The last hash whose bucket is under a whole threshold above 0, in the form that `isWithin` takes. */
export function limitOf(threshold: number): number {
  return (Math.ceil((threshold * 2 ** 32) / BUCKETS) - 1) ^ SIGN;
}

export const isWithin = (limit: number, hash: number): boolean => (hash ^ SIGN) <= limit;

/** A rollout is on for the buckets under this. */
export function thresholdOf(percentage: number): number {
  return Math.round(percentage * (BUCKETS / 100));
}

/** The bucket, from 0 to 99,999, of an identifier. A rollout at p% is on for the buckets under p × 1000. */
export function bucketFor(saltOrFlagId: string, identifier: Identifier): number {
  const text = identifierText(identifier);
  if (typeof saltOrFlagId !== 'string' || text === undefined) {
    throw new TypeError('bucketFor needs a salt or flag id, and an identifier that is not empty.');
  }
  return bucketOf(seedOf(saltOrFlagId), text);
}
