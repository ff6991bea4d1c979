import type { Wording } from '../../operator/wording.js';
import type { StoredEntry, StoredSide } from '../../store/store.js';
import type { Html } from '../reply.js';

/** What a change touched, as it was and as it became. */
export function Difference({
  before,
  after,
  words,
}: Pick<StoredEntry['detail'], 'before' | 'after'> & { words: Wording }): Html {
  const side = (name: 'Before' | 'After', stored: StoredSide) => {
    const lines = words.side(stored);
    return (
      <div class={lines.length > 0 ? name.toLowerCase() : undefined}>
        <dt>{name}</dt>
        {(lines.length > 0 ? lines : ['None']).map((line) => (
          <dd>{line}</dd>
        ))}
      </div>
    );
  };
  return (
    <dl class="difference">
      {side('Before', before)}
      {side('After', after)}
    </dl>
  );
}
