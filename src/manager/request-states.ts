// All flags of one request. That counts as a use of each, but as no exposure: nobody has been shown anything yet.
import { show } from '../core/errors.js';
import type { Pin } from '../core/evaluation/evaluable.js';
import { isOn, nameOf } from '../core/evaluation/outcome.js';
import { readingOnce } from '../core/evaluation/reader.js';
import type { Registry } from '../core/flags/registry.js';

function pinFor(registry: Registry, request: object): Pin {
  if (request === undefined || request === null) throw new TypeError(`Flags need a request, not ${show(request)}.`);
  return registry.pinOf(request) ?? { snapshot: registry.snapshot, now: Date.now() };
}

const blanks = new WeakMap<Registry, { readonly version: number; readonly states: Record<string, boolean> }>();

/**
 * A new object with every flag's id. Copying one is several times faster than adding each key, and it makes
 * "__proto__" an own key, which can be assigned like any other.
 */
function blankStates(registry: Registry): Record<string, boolean> {
  let blank = blanks.get(registry);
  if (blank?.version !== registry.version) {
    const states = Object.fromEntries(Array.from(registry.flags.keys(), (id) => [id, false]));
    blanks.set(registry, (blank = { version: registry.version, states }));
  }
  return { ...blank.states };
}

export function statesForRequest(registry: Registry, request: object): Record<string, boolean> {
  const pin = pinFor(registry, request);
  const states = blankStates(registry);
  readingOnce(request, () => {
    for (const flag of registry.flags.values()) {
      if (isOn(flag.use(request, true, pin))) states[flag.declaration.id] = true;
    }
  });
  return states;
}

/** The id of each client flag that is on. If it has variants, `id=variant` follows. */
export function clientFlags(registry: Registry, request: object): string[] {
  const pin = pinFor(registry, request);
  const listed: string[] = [];
  readingOnce(request, () => {
    for (const flag of registry.flags.values()) {
      const { id, client, variants } = flag.declaration;
      if (!client) continue;
      const outcome = flag.use(request, true, pin);
      if (!isOn(outcome)) continue;
      listed.push(id);
      if (variants) listed.push(`${id}=${nameOf(outcome, variants)}`);
    }
  });
  return listed;
}
