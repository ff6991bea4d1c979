// Output is built from plain spans, and made harmless in one place, just before it is written.
const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 } as const;

/** Control characters, and those that break or reorder a line. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const NAMED: Record<string, string> = { '\n': '\\n', '\r': '\\r', '\t': '\\t' };

type Style = keyof typeof STYLES;
export type Span = string | { readonly style: Style; readonly text: string };
export type Line = Span | Span[];

export function styled(style: Style, text: string): Span {
  return { style, text };
}

/** The text on one line, with an escape such as `\u001b` for each character that a terminal would act on. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (it) => NAMED[it] ?? `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function render(line: Line, hasColour: boolean): string {
  if (Array.isArray(line)) return line.map((span) => render(span, hasColour)).join('');
  if (typeof line === 'string') return printable(line);
  return hasColour ? `\x1b[${STYLES[line.style]}m${printable(line.text)}\x1b[0m` : printable(line.text);
}

/** `JSON.stringify` leaves some control characters as they are. Escaped, they parse to the same value. */
export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, null, 2).replace(UNPRINTABLE, (it) => (it === '\n' ? it : printable(it)))}\n`;
}
