const PERCENTAGE = /^(-?(?:\d+[.,]?\d*|[.,]\d+))\s*%?$/;
const MAX_LENGTH = 40;

/** `12,5` and `12.5 %` are 12.5. What is no number goes on as text, for the manager to refuse. */
export function readPercentage(text: string): number | string {
  const digits = text.length > MAX_LENGTH ? undefined : PERCENTAGE.exec(text.normalize('NFKC').trim())?.[1];
  return digits === undefined ? text : Number(digits.replace(',', '.'));
}
