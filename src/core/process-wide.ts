const STATE = Symbol.for('typed-rollout.state.1');

/**
 * One value for the whole process, however often this package is evaluated: `import` and `require` each load a copy,
 * and so may every bundle of an application and every hot reload.
 */
export function processWide<T>(name: string, create: () => T): T {
  const state = ((globalThis as { [STATE]?: Map<string, unknown> })[STATE] ??= new Map());
  if (!state.has(name)) state.set(name, create());
  return state.get(name) as T;
}
