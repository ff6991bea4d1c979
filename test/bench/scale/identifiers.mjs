/** The identifier of the user, or target, with this number. The first million have seven digits. */
export function identifierAt(index) {
  return String(1_000_000 + index * 7);
}

export function identifiersFrom(first, count) {
  return Array.from({ length: count }, (_, index) => identifierAt(first + index));
}
