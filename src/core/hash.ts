import murmurhash from 'murmurhash';
import { identifierText, type Identifier } from './identifier.js';

export const BUCKETS = 100_000;

const murmur3 = murmurhash.v3;
const encoder = new TextEncoder();

// Given a string, murmurhash builds an encoder at every call. It gets reused bytes instead: one view for each length.
const SHORT = 128;
const scratch = new Uint8Array(SHORT);
const views = Array.from({ length: SHORT + 1 }, (_, length) => scratch.subarray(0, length));

function utf8(text: string): Uint8Array {
  const length = text.length;
  if (length > SHORT) return encoder.encode(text);
  for (let index = 0; index < length; index++) {
    const code = text.charCodeAt(index);
    if (code > 0x7f) return encoder.encode(text);
    scratch[index] = code;
  }
  return views[length]!;
}

/** Frozen, like `bucketOf`. Signed, because V8 passes a signed 32-bit integer without allocating; the bits are the same. */
export function seedOf(saltOrFlagId: string): number {
  return murmur3(utf8(saltOrFlagId), 0) | 0;
}

/**
 * Frozen: any change here moves every user of every rollout to another bucket.
 *
 * The subject is left out on purpose: going from half of the premium users to half of all users keeps every premium
 * user who had the feature.
 */
export function bucketOf(seed: number, identifier: string): number {
  return Math.floor((murmur3(utf8(identifier), seed) * BUCKETS) / 2 ** 32);
}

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
