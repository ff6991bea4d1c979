/** Asks a peer about one flag, or about each in turn. The answers go into one reused array, which costs it nothing. */
export function askingEach(flagIds, isOn) {
  const [flagId] = flagIds;
  if (flagIds.length === 1) return { ask: (context) => isOn(flagId, context) };
  const states = flagIds.map(() => false);
  return {
    ask(context) {
      for (let index = 0; index < flagIds.length; index++) states[index] = isOn(flagIds[index], context);
      return states;
    },
    statesIn: (answer) => answer,
  };
}
