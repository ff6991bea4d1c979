// The benchmark measures the built package. This folder has its own package.json, so the package's name does not resolve.
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../../', import.meta.url));

/** `entry` is `index` or a subpath, such as `admin`. */
export function importBuilt(entry) {
  return import(new URL(`../../dist/${entry}.mjs`, import.meta.url).href);
}
