import type { DeclaredFlag } from '../core/declared-flag.js';
import { show } from '../core/errors.js';
import { evaluate, type Pin } from '../core/evaluate.js';
import type { Registry } from '../core/registry.js';

// Listing many flags counts as a use of each, but as no exposure: nobody has been shown anything yet.
function stateOf(flag: DeclaredFlag, request: object, pin: Pin): boolean {
  flag.checked = true;
  return evaluate(flag, request, true, pin);
}

function pinFor(registry: Registry, request: object): Pin {
  if (request === undefined || request === null) throw new TypeError(`Flags need a request, not ${show(request)}.`);
  return registry.pinOf(request) ?? { snapshot: registry.snapshot, now: Date.now() };
}

export function statesForRequest(registry: Registry, request: object): Record<string, boolean> {
  const pin = pinFor(registry, request);
  // The prototype comes last, so that "__proto__" is an id like any other. React refuses an object that has none.
  const states = Object.create(null) as Record<string, boolean>;
  for (const flag of registry.flags.values()) states[flag.declaration.id] = stateOf(flag, request, pin);
  return Object.setPrototypeOf(states, Object.prototype) as Record<string, boolean>;
}

export function clientFlags(registry: Registry, request: object): string[] {
  const pin = pinFor(registry, request);
  const ids: string[] = [];
  for (const flag of registry.flags.values()) {
    if (flag.declaration.client && stateOf(flag, request, pin)) ids.push(flag.declaration.id);
  }
  return ids;
}
