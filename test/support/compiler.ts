// What `tsc` does, without parsing the same 570 files of declarations again for each app.

import { createRequire } from 'node:module';
import { join } from 'node:path';

const parsed = new Map();

function hostFor(ts, folder, options) {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  const { target, module, strict } = options;
  host.getCurrentDirectory = () => folder;
  // As in tsc, which parses no comment that cannot give an error.
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
  host.getSourceFile = (path, settings, ...rest) => {
    if (path.startsWith(folder)) return getSourceFile(path, settings, ...rest);
    const key = JSON.stringify([path, settings.impliedNodeFormat, target, module, strict]);
    if (!parsed.has(key)) parsed.set(key, getSourceFile(path, settings, ...rest));
    return parsed.get(key);
  };
  return host;
}

/** Checks the project of a folder's tsconfig.json. `errors` is as tsc prints them. */
export function checkTypesIn(folder) {
  // Loaded here, since most test files compile nothing.
  const ts = createRequire(import.meta.url)('typescript');
  const config = ts.getParsedCommandLineOfConfigFile(join(folder, 'tsconfig.json'), undefined, {
    ...ts.sys,
    onUnRecoverableConfigFileDiagnostic({ messageText }) {
      throw new Error(ts.flattenDiagnosticMessageText(messageText, '\n'));
    },
  });
  const host = hostFor(ts, folder, config.options);
  const program = ts.createProgram({
    rootNames: config.fileNames,
    options: config.options,
    configFileParsingDiagnostics: config.errors,
    host,
  });
  const errors = ts.formatDiagnostics(ts.getPreEmitDiagnostics(program), host);
  return { errors, instantiations: program.getInstantiationCount() };
}
