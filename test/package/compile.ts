import { fileURLToPath } from 'node:url';
import ts from 'typescript';

export const root = fileURLToPath(new URL('../..', import.meta.url));

const OPTIONS = {
  strict: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  jsx: ts.JsxEmit.ReactJSX,
  types: ['node'],
  skipLibCheck: true,
  noEmit: true,
};
const parsed = new Map();

/** A program of one module that lies, for the compiler, in this package, and so sees the built declarations. */
export function programOf(source) {
  const name = `${root}docs/example.tsx`;
  const host = ts.createCompilerHost(OPTIONS);
  const { getSourceFile } = host;
  host.getCurrentDirectory = () => root;
  host.getSourceFile = (file, options) => {
    if (file === name) return ts.createSourceFile(file, source, options);
    if (!parsed.has(file)) parsed.set(file, getSourceFile(file, options));
    return parsed.get(file);
  };
  const program = ts.createProgram([name], OPTIONS, host);
  return { program, file: program.getSourceFile(name) };
}

/** The compiler's complaints, each with the line that it is about. */
export function errorsIn(source) {
  const { program, file } = programOf(source);
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((error) => ({
    line: source.split('\n')[file.getLineAndCharacterOfPosition(error.start).line].trim(),
    message: ts.flattenDiagnosticMessageText(error.messageText, '\n'),
  }));
}
