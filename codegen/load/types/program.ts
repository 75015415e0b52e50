// Asks the TypeScript compiler for the types of columns. It is loaded only when one is asked for.

import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import type * as TypeScript from 'typescript';
import type { LoadedModule } from '../modules.js';

export type Compiler = typeof TypeScript;

export interface ColumnPlace {
  readonly module: LoadedModule;
  readonly exportName: string;
  readonly key: string;
}

export interface TypedColumns {
  readonly ts: Compiler;
  readonly program: TypeScript.Program;
  /** In the order of the places. */
  readonly types: readonly TypeScript.Type[];
  /** Compiles again, with the app's other files that declare global types. Undefined if it has none. */
  withAllGlobals(): TypedColumns | undefined;
}

/** The DOM's types and Node's would take seconds to load. Of theirs, this one is met in documents. */
const urlType = 'declare global { interface URL { toJSON(): string } }';

/** Of the app's tsconfig, what finds its imports and its global types. Options of any version are passed over. */
function settingsNear(
  ts: Compiler,
  folder: string,
  onRead: (path: string) => void,
): { options: TypeScript.CompilerOptions; files: string[]; listAllFiles(): string[] } {
  const path = ts.findConfigFile(folder, ts.sys.fileExists);
  const readFile = (file: string): string | undefined => {
    onRead(file);
    return ts.sys.readFile(file);
  };
  const host = { ...ts.sys, readFile, onUnRecoverableConfigFileDiagnostic(): void {} };
  const parse = (file: string): TypeScript.ParsedCommandLine | undefined =>
    ts.getParsedCommandLineOfConfigFile(file, {}, host);
  const parsed = path === undefined ? undefined : parse(path);
  const referenced = (): string[] =>
    (parsed?.projectReferences ?? []).flatMap(
      (it) => parse(ts.resolveProjectReferencePath(it))?.fileNames ?? [],
    );
  const { paths, baseUrl, pathsBasePath, rootDirs, customConditions } = parsed?.options ?? {};
  return {
    files: parsed?.fileNames ?? [],
    listAllFiles: () => [...(parsed?.fileNames ?? []), ...referenced()],
    options: {
      ...{ paths, baseUrl, pathsBasePath, rootDirs, customConditions },
      strict: true,
      allowJs: true,
      resolveJsonModule: true,
      esModuleInterop: true,
      jsx: ts.JsxEmit.Preserve,
      target: ts.ScriptTarget.ESNext,
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      lib: ['lib.esnext.d.ts'],
      types: [],
    },
  };
}

/** It has a `declare global`, or is no module, so that all its types are global. */
function declaresGlobals(text = ''): boolean {
  if (/\bdeclare\s+global\b/.test(text)) return true;
  return /\b(namespace|interface|type|enum)\s/.test(text) && !/^(import|export)\b/m.test(text);
}

/** `folder` is the config's. `onRead` gets each of the app's own files that the types may depend on. */
export function compileColumns(
  places: readonly ColumnPlace[],
  folder: string,
  onRead: (path: string) => void = () => {},
): TypedColumns {
  const ts: Compiler = createRequire(import.meta.url)('../../vendor/typescript.cjs');
  const own = places.find(({ module }) => !module.packageSpecifier)?.module.path;
  const { options, files, listAllFiles } = settingsNear(ts, own ? dirname(own) : folder, onRead);
  const entry = join(folder, 'jsonalchemy.columns.ts').replaceAll(sep, '/');
  const lines = places.map(({ module, exportName, key }, at) => {
    const [from, table, column] = [module.packageSpecifier ?? module.path, exportName, key].map(
      (it) => JSON.stringify(it),
    );
    return `export type T${at} = (typeof import(${from}))[${table}]['$inferSelect'][${column}];`;
  });
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => (path === entry ? [...lines, urlType].join('\n') : readFile(path));

  function compile(globals: readonly string[]): TypedColumns {
    const program = ts.createProgram([entry, ...globals], options, host);
    for (const file of program.getSourceFiles()) {
      const isOwn =
        !program.isSourceFileDefaultLibrary(file) && !file.fileName.includes('/node_modules/');
      if (isOwn && file.fileName !== entry) onRead(file.fileName);
    }
    const checker = program.getTypeChecker();
    const types = (program.getSourceFile(entry)?.statements ?? [])
      .slice(0, -1)
      .map((it) => checker.getTypeFromTypeNode((it as TypeScript.TypeAliasDeclaration).type));
    const withAllGlobals = (): TypedColumns | undefined => {
      const more = listAllFiles().filter(
        (it) => !program.getSourceFile(it) && declaresGlobals(readFile(it)),
      );
      return more.length > 0 ? compile([...globals, ...more]) : undefined;
    };
    return { ts, program, types, withAllGlobals };
  }

  return compile(files.filter((it) => /\.d\.[cm]?ts$/.test(it)));
}
