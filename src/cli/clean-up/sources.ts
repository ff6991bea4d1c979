import { readdir, readFile, stat } from 'node:fs/promises';
import { join, relative, sep } from 'node:path';
import { fileError } from '../input/file.js';

/** Packages, build output, and the folders of tools. */
const SKIPPED_FOLDER = /^(node_modules|dist|build|coverage|\.(?!github$|storybook$|server$|client$).+)$/;
const SKIPPED_FILE = /\.(map|min\.js|log|lock|tsbuildinfo)$|^(package-lock\.json|pnpm-lock\.yaml)$/;
const MAX_BYTES = 1_000_000;
const BINARY_NULS = 8;

export interface Source {
  readonly file: string;
  /** With `\n` at the end of each line. */
  readonly text: string;
}

/** The text files under some folders, each once, in the order of their paths. Links are not followed. */
export async function readSources(roots: readonly string[]): Promise<Source[]> {
  const paths = new Set<string>();
  const sources: Source[] = [];
  let current = '';

  async function walk(folder: string): Promise<void> {
    for (const entry of await readdir((current = folder), { withFileTypes: true })) {
      const path = join(folder, entry.name);
      if (entry.isDirectory() && !SKIPPED_FOLDER.test(entry.name)) await walk(path);
      else if (entry.isFile() && !SKIPPED_FILE.test(entry.name)) paths.add(relative('.', path));
    }
  }

  try {
    for (const root of roots) {
      if ((await stat((current = root))).isDirectory()) await walk(root);
      else paths.add(relative('.', root));
    }
    for (current of [...paths].sort()) {
      const text = (await stat(current)).size > MAX_BYTES ? undefined : textOf(await readFile(current));
      if (text) sources.push({ file: current.replaceAll(sep, '/'), text: text.replace(/\r\n?/g, '\n') });
    }
  } catch (error) {
    // A file that was passed over could make a flag look unused.
    throw fileError('scan', 'read', current, error);
  }
  return sources;
}

/** Ids are ASCII, so only UTF-16 needs telling from UTF-8. */
function textOf(bytes: Buffer): string | undefined {
  const encoding = { fffe: 'utf-16le', feff: 'utf-16be' }[bytes.toString('hex', 0, 2)] ?? 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  // Code may hold a stray NUL; images and archives hold many.
  return text.split('\0', BINARY_NULS + 1).length > BINARY_NULS ? undefined : text;
}
