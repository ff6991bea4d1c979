// What a check comes to, as one small number, so that nothing is allocated and counting it is one step.

/** Twice the place of the variant, counted from 1; 0 for off. A flag without variants has the one variant "on". */
export type Outcome = number;

export const IS_OFF: Outcome = 0;
/** On, in the first variant. */
export const IS_ON: Outcome = 2;
/** Is added to an outcome if rules were live, and none of their subjects found an identifier. */
export const UNIDENTIFIED = 1;

const ONLY_ON = ['on'];

export const isOn = (outcome: Outcome): boolean => outcome >= IS_ON;

/** `undefined` if the name is none of the variants. */
export function outcomeNamed(name: string, variants: readonly string[] = ONLY_ON): Outcome | undefined {
  if (name === 'off') return IS_OFF;
  const index = variants.indexOf(name);
  return index < 0 ? undefined : IS_ON * (index + 1);
}

export function nameOf(outcome: Outcome, variants: readonly string[] = ONLY_ON): string {
  return isOn(outcome) ? variants[(outcome >> 1) - 1]! : 'off';
}

/** One more than the highest outcome. */
export function outcomeCount(variants: readonly string[] = ONLY_ON): number {
  return IS_ON * (variants.length + 1);
}
