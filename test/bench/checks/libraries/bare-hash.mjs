// The least that any check at a percentage must do: put the identifier into bytes, hash them, and compare.
import murmurhash from 'murmurhash';

const murmur3 = murmurhash.v3;

export function prepare({ rules: [{ percentage }] }, [flagId]) {
  const seed = murmur3(flagId, 0) | 0;
  const limit = (percentage / 100) * 2 ** 32;
  const bytes = new Uint8Array(7);
  return {
    inputOf: (user) => user,
    ask({ id }) {
      for (let index = 0; index < id.length; index++) bytes[index] = id.charCodeAt(index);
      return murmur3(bytes, seed) < limit;
    },
  };
}
