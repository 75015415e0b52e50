import type { JsonViewOptions } from '../config.js';
import { InvalidJsonSchemaError, JsonSchemaConflictError } from '../errors.js';
import { limits } from '../limits.js';
import type { Members, Shape } from '../schema/shape.js';
import { countOf, isStorable, quoted, suggest } from '../text.js';
import { columnsError, fallbacksOf, shapeAsTyped } from './fallbacks.js';
import { isSamePath } from './locations.js';
import type { Fallback, RelationPlan } from './model.js';
import type { Notice } from './notices.js';
import { type Reading, readingOf } from './reading.js';
import type { Selection } from './selection.js';
import { findTypeHint } from './type-hints.js';

/** A value that becomes a column. */
export interface Field {
  readonly path: readonly string[];
  /** From the document or array element that holds it. */
  readonly steps: readonly string[];
  readonly fallbacks?: readonly Fallback[];
  readonly shape: Shape;
  readonly reading: Reading;
  /** It is in the view of a whole union, and the members' views say how it is typed. */
  readonly isSplit?: boolean;
}

/** The document, or the elements of one array: all that becomes one view. */
export interface Level extends Field {
  readonly parent?: Level;
  /** The sibling that `id_property` names. It is a field of `parent`. */
  readonly parentId?: Field;
  /** It is for one member of the elements' union, beside the level that has them all. */
  readonly member?: RelationPlan['member'];
  readonly fields: Field[];
}

const wayOut = 'Narrow the view with `pick`, `omit` or `maxDepth`.';

const optionsOfObjects = ['from', 'default', 'type'];

/** What holds the properties of an array's elements. */
function elementOf(array: Field): Field {
  return { ...array, steps: [], fallbacks: undefined };
}

/** Walks a document's shape and sorts its values into levels, as far as the options reach. */
export class Walk {
  readonly levels: Level[] = [];
  /** The objects that have options of their own. */
  readonly objects: Field[] = [];
  readonly notices: Notice[] = [];
  readonly #options: JsonViewOptions;
  readonly #selection: Selection;
  #visited = 0;

  /** `documentName` stands for the path of a document that is not an object. */
  constructor(shape: Shape, documentName: string, options: JsonViewOptions, selection: Selection) {
    this.#options = options;
    this.#selection = selection;
    const main: Level = { path: [], steps: [], shape, reading: { isChosen: false }, fields: [] };
    this.levels.push(main);
    if (shape.kind === 'object') this.#visitMembers(shape.members, main, main);
    else if (selection.visit([documentName]))
      this.#visit(this.#fieldOf(shape, [documentName], [], main), main);
  }

  #fieldOf(given: Shape, path: readonly string[], steps: readonly string[], holder: Field): Field {
    const overrides = this.#selection.overridesAt(path);
    const shape = shapeAsTyped(given, path, overrides);
    const reading = readingOf(shape, path.join('.'), overrides, this.#options);
    const field = { path, steps, shape, reading };
    return { ...field, fallbacks: fallbacksOf(field, overrides, holder.fallbacks) };
  }

  #visitMembers(members: Members, holder: Field, level: Level): void {
    for (const key of members.keys) {
      const path = [...holder.path, key];
      if (++this.#visited > limits.paths) {
        throw this.#tooLarge(level, `expands to more than ${countOf(limits.paths, 'path')}`);
      }
      if (!this.#selection.visit(path)) continue;
      if (!isStorable(key)) {
        const text = `${JSON.stringify(path.join('.'))} has no column, since jsonb cannot hold such a key.`;
        this.notices.push({ kind: 'schema', text });
        continue;
      }
      const shape = members.shapeOf(key);
      if (!shape) continue;
      const field = this.#fieldOf(shape, path, [...holder.steps, key], holder);
      this.#visit(
        field,
        level,
        field.shape.kind === 'rows' ? this.#idField(members, holder) : undefined,
      );
    }
  }

  #visit(field: Field, level: Level, parentId?: Field): void {
    const { shape, path } = field;
    const { split, ...overrides } = this.#selection.overridesAt(path);
    const isWhole =
      path.length >= (this.#options.maxDepth ?? Infinity) ||
      field.reading.isChosen ||
      (shape.kind === 'rows' && !this.#selection.hasArrayView(path));
    if (split !== undefined && (shape.kind !== 'rows' || isWhole))
      throw columnsError(path, '`split` takes an array of objects that has a view. Remove it.');
    if ((shape.kind !== 'object' && shape.kind !== 'rows') || isWhole) {
      this.#addField(field, level);
      return;
    }
    if (path.length >= limits.pathDepth) {
      throw this.#tooLarge(field, `nests more than ${limits.pathDepth} properties deep`);
    }
    if (shape.kind === 'object') {
      const given = Object.entries(overrides).filter(([, value]) => value !== undefined);
      if (given.length > 0 && given.every(([name]) => optionsOfObjects.includes(name)))
        this.objects.push(field);
      this.#visitMembers(shape.members, field, level);
      return;
    }
    if (level.member) {
      // A member's view has no array views of its own. It shares those of the whole array.
      const hasView = this.levels.some((it) => isSamePath(it.path, path));
      if (!hasView) this.#addField(field, level);
      return;
    }
    const elements = { ...field, parent: level, parentId };
    this.#addLevel(elements, shape.members);
    if (split !== undefined) this.#split(elements, shape.members, split);
  }

  #addLevel(array: Omit<Level, 'fields'>, members: Members): void {
    if (this.levels.length > limits.arrayViews) {
      throw this.#tooLarge(array, `has more than ${limits.arrayViews} arrays of objects`);
    }
    const level: Level = { ...array, fields: [] };
    this.levels.push(level);
    this.#visitMembers(members, elementOf(array), level);
  }

  #split(array: Omit<Level, 'fields'>, union: Members, key: string): void {
    const [shape, byText] = [union.shapeOf(key), union.splitBy(key)];
    if (!shape || byText.size === 0) {
      const known = union.keys.filter((it) => union.splitBy(it).size > 0);
      const fix =
        suggest(key, known) || ' Give each member of the union a `const` there, or remove `split`.';
      throw columnsError(
        array.path,
        `\`split\` names ${JSON.stringify(key)}, which does not tell the members of a union apart.${fix}`,
      );
    }
    const { steps, fallbacks, reading } = this.#fieldOf(
      shape,
      [...array.path, key],
      [key],
      elementOf(array),
    );
    for (const [text, members] of byText) {
      const member = { steps, fallbacks, unwrap: reading.unwrap, text };
      if (isStorable(text)) this.#addLevel({ ...array, member }, members);
    }
  }

  #addField(field: Field, level: Level): void {
    const { shape, path } = field;
    if (!this.#selection.isPicked(path)) return;
    const isSplit = level.parent && !level.member && this.#selection.overridesAt(level.path).split;
    if (shape.kind === 'json' && !field.reading.isChosen && !isSplit) {
      const problem = `${JSON.stringify(path.join('.'))} ${shape.reason}`;
      const hint = findTypeHint(field);
      if (this.#options.strict) {
        const line =
          hint && `, as with columns: { ${quoted(path.join('.'))}: { type: '${hint.type}' } }`;
        throw new JsonSchemaConflictError(
          shape.location,
          `${problem}, and \`strict\` allows no jsonb column. Give it one type${line ?? ''}, or \`omit\` it.`,
        );
      }
      // A type hint gets one notice for all its properties.
      const text = `${problem}, so its column is jsonb.`;
      if (!hint && !this.notices.some((it) => it.text === text))
        this.notices.push({ kind: 'jsonb', text });
    }
    if (level.fields.push(isSplit ? { ...field, isSplit: true } : field) > limits.columns) {
      throw this.#tooLarge(
        level,
        `needs more than Postgres's ${countOf(limits.columns, 'column')}`,
      );
    }
  }

  #tooLarge({ shape }: Field, excess: string): InvalidJsonSchemaError {
    return new InvalidJsonSchemaError(shape.location, `the schema ${excess}. ${wayOut}`);
  }

  #idField(members: Members, holder: Field): Field | undefined {
    const key = members.idProperty;
    if (key === undefined) return undefined;
    const shape = isStorable(key) ? members.shapeOf(key) : undefined;
    const field =
      shape && this.#fieldOf(shape, [...holder.path, key], [...holder.steps, key], holder);
    if (shape?.kind === 'scalar' || (field?.reading.type && !field.reading.isList)) return field;
    const problem = shape
      ? 'which is not a string, number or boolean. Name a property that is.'
      : `which is not a property of this object.${suggest(key, members.keys)}`;
    throw new InvalidJsonSchemaError(
      holder.shape.location,
      `id_property names ${JSON.stringify(key)}, ${problem}`,
    );
  }
}
