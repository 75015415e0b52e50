import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkTypesIn } from './compiler.js';
import { bunProgram, lineFolders, root } from './lines.js';
import { runWarm } from './warm.js';

function environmentWith(more) {
  // Reading extra certificates would add a fifth of a second to each of thousands of processes.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_|DATABASE_URL|NODE_EXTRA_CA_CERTS)/i.test(name),
  );
  return { ...Object.fromEntries(inherited), NO_COLOR: '1', ...more };
}

/** Starts a program with no terminal. `output` grows as it runs. */
export function start(command, args, { cwd, env = {} }) {
  const child = spawn(command, args, { cwd, env: environmentWith(env) });
  const run = { child, output: '', stdout: '', code: null };
  child.stdout.setEncoding('utf8').on('data', (text) => {
    run.output += text;
    run.stdout += text;
  });
  child.stderr.setEncoding('utf8').on('data', (text) => {
    run.output += text;
  });
  const done = new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve(Object.assign(run, { code })));
  });
  return Object.assign(run, { done });
}

export async function succeed(run) {
  const { code, output } = await run.done;
  if (code !== 0) throw new Error(`${run.child.spawnargs.join(' ')} exited ${code}:\n${output}`);
  return run;
}

export const formsTable = (columns = '', type = 'jsonb') => `
export const forms = pgTable('forms', {
  id: serial('id').primaryKey(), typeId: integer('type_id').notNull(), data: ${type}('data'), ${columns}
}, (t) => [...formsIndexes(t)]);`;

function environmentFor(driver) {
  const preload = JSON.stringify(join(root, 'test/support/quick-wasm.cjs'));
  return driver === 'pglite' ? { NODE_OPTIONS: `--require ${preload}` } : {};
}

const builders =
  'bigint, boolean, date, doublePrecision, interval, point, real, index, integer, json, jsonb, numeric, pgEnum, pgPolicy, pgSchema, pgTable, pgView, primaryKey, serial, text, timestamp, uuid, varchar';

/** A user's project on one Drizzle line, driven through the real commands. */
export class App {
  constructor(line, url = '') {
    this.line = line;
    this.url = url;
    this.folder = mkdtempSync(join(lineFolders[line], '.tmp/app-'));
    const compilerOptions = {
      strict: true,
      module: 'nodenext',
      target: 'es2022',
      skipLibCheck: true,
      noEmit: true,
      types: ['node'],
    };
    this.write({
      'package.json': { type: 'module' },
      'tsconfig.json': { compilerOptions, exclude: ['script.ts'] },
    });
    this.setTables(formsTable());
    this.setKitConfig();
  }

  write(files) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      const isRaw = typeof content === 'string' || Buffer.isBuffer(content);
      writeFileSync(this.path(name), isRaw ? content : JSON.stringify(content));
    }
    return this;
  }

  path(name) {
    return join(this.folder, name);
  }

  read(name) {
    return readFileSync(this.path(name), 'utf8');
  }

  setTables(source) {
    const helpers = [...new Set(source.match(/\w+Indexes(?=\()/g))];
    return this.write({
      'db/tables.ts': `import { sql } from 'drizzle-orm';
        import { ${builders} } from 'drizzle-orm/pg-core';
        ${helpers.length > 0 ? `import { ${helpers} } from './generated/indexes.js';` : ''}
        ${source}`,
    });
  }

  /** `views` is source text. In it the tables are `t.forms` and so on. */
  setViews(views, more = '') {
    return this.write({
      'jsonalchemy.config.ts': `import { and, eq, gt, gte, inArray, or, sql } from 'drizzle-orm';
        import { defineConfig, jsonView } from 'drizzle-jsonalchemy';
        import * as t from './db/tables.js';
        export default defineConfig({ out: './db/generated', views: [${views}], ${more} });`,
    });
  }

  setKitConfig(fields = {}) {
    this.kitDriver = fields.driver;
    const config = {
      dialect: 'postgresql',
      schema: ['./db/tables.ts', './db/generated/views.ts'],
      dbCredentials: { url: this.url },
      ...fields,
    };
    return this.write({
      'drizzle.config.ts': `import { withJsonViews } from 'drizzle-jsonalchemy/kit';
        export default withJsonViews(${JSON.stringify(config)});`,
    });
  }

  node(script, args = [], env = {}) {
    return start(process.execPath, [script, ...args], { cwd: this.folder, env });
  }

  get cliScript() {
    return join(this.folder, '../node_modules/drizzle-jsonalchemy/dist/codegen/cli.js');
  }

  cli(args, env = {}) {
    return this.node(this.cliScript, args, env);
  }

  get kitScript() {
    return join(lineFolders[this.line], 'node_modules/.bin/drizzle-kit');
  }

  kit(...args) {
    return this.node(this.kitScript, args, environmentFor(this.kitDriver));
  }

  /**
   * Runs a command that must succeed, and that is safe to run twice, in a warm process. If it fails
   * there, a process of its own decides. Nothing else may use the app's folder meanwhile.
   */
  async warmCli(args) {
    const program = join(dirname(this.cliScript), 'cli/program.js');
    const run = await runWarm(program, args, { cwd: this.folder, env: environmentWith({}) });
    if (run) return run;
    const cold = await succeed(this.cli(args));
    console.warn(`\`jsonalchemy ${args.join(' ')}\` worked only in a process of its own.`);
    return cold;
  }

  codegen() {
    return this.warmCli(['codegen']);
  }

  push(...args) {
    return succeed(this.kit('push', ...args));
  }

  async deploy() {
    await this.codegen();
    return this.push();
  }

  async typecheck() {
    const { errors: output, instantiations } = checkTypesIn(this.folder);
    if (output !== '') throw new Error(`The app does not compile:\n${output}`);
    return { output, instantiations };
  }

  /** Runs `body` in the app, with `db`, `orm`, `t`, `v` and `lib`, and returns what it returns. */
  async evaluate(
    body,
    { driver = 'postgres-js', url = this.url, options = '', setup = '', client = '' } = {},
  ) {
    const isPostgres3 = driver === 'postgres-js 3';
    const connection = isPostgres3
      ? `client: (await import('postgres-3')).default(${JSON.stringify(url)})`
      : client
        ? `client: ${client}`
        : `connection: ${JSON.stringify(url)} || undefined`;
    this.write({
      'script.ts': `import { writeFileSync } from 'node:fs';
        import * as lib from 'drizzle-jsonalchemy';
        import * as orm from 'drizzle-orm';
        import { drizzle } from 'drizzle-orm/${isPostgres3 ? 'postgres-js' : driver}';
        import * as t from './db/tables.js';
        import * as v from './db/generated/views.js';
        ${setup}
        const db = drizzle({ ${connection}, ${options} });
        function tagged(key, it) {
          return this[key] instanceof Date ? { $date: it } : typeof it === 'bigint' ? { $bigint: String(it) } : it;
        }
        writeFileSync('result.json', JSON.stringify(await (async () => { ${body} })(), tagged) ?? 'null');
        process.exit(0);`,
    });
    const imports = ['--import=tsx'];
    if (/^(node-postgres|neon|aws)/.test(driver))
      imports.push(`--import=${join(root, 'test/support/lend-drivers.js')}`);
    await succeed(
      driver === 'bun-sql'
        ? start(bunProgram(), ['script.ts'], { cwd: this.folder })
        : start(process.execPath, [...imports, 'script.ts'], {
            cwd: this.folder,
            env: environmentFor(driver),
          }),
    );
    return JSON.parse(this.read('result.json'), (_, it) =>
      it?.$date ? new Date(it.$date) : it?.$bigint ? BigInt(it.$bigint) : it,
    );
  }

  remove() {
    rmSync(this.folder, { recursive: true, force: true });
  }
}

/** Source text for one view on `forms`. */
export function viewSource(name, schema, options = 'where: eq(t.forms.typeId, 1)') {
  const schemaSource =
    typeof schema === 'string'
      ? JSON.stringify(schema)
      : `JSON.parse(${JSON.stringify(JSON.stringify(schema))})`;
  return `jsonView(${JSON.stringify(name)}, { column: t.forms.data, schema: ${schemaSource}, ${options} })`;
}
