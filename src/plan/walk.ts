import type { JsonViewOptions } from '../config.js';
import { InvalidJsonSchemaError, JsonSchemaConflictError } from '../errors.js';
import { limits } from '../limits.js';
import type { Members, Shape } from '../schema/shape.js';
import { countOf, isStorable, suggest } from '../text.js';
import { type Reading, readingOf } from './reading.js';
import type { Selection } from './selection.js';
import { findTypeHint } from './type-hints.js';

/** A value that becomes a column. */
export interface Field {
  readonly path: readonly string[];
  /** From the document or array element that holds it. */
  readonly steps: readonly string[];
  readonly shape: Shape;
  readonly reading: Reading;
}

/** The document, or the elements of one array: all that becomes one view. */
export interface Level extends Field {
  readonly parent?: Level;
  /** The sibling that `id_property` names. It is a field of `parent`. */
  readonly parentId?: Field;
  readonly fields: Field[];
}

const wayOut = 'Narrow the view with `pick`, `omit` or `maxDepth`.';

/** Walks a document's shape and sorts its values into levels, as far as the options reach. */
export class Walk {
  readonly levels: Level[] = [];
  readonly notices: string[] = [];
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
      this.#visit(this.#fieldOf(shape, [documentName], []), main);
  }

  #fieldOf(shape: Shape, path: readonly string[], steps: readonly string[]): Field {
    const overrides = this.#selection.overridesAt(path);
    return {
      path,
      steps,
      shape,
      reading: readingOf(shape, path.join('.'), overrides, this.#options),
    };
  }

  #visitMembers(members: Members, holder: Field, level: Level): void {
    for (const key of members.keys) {
      const path = [...holder.path, key];
      if (++this.#visited > limits.paths) {
        throw this.#tooLarge(level, `expands to more than ${countOf(limits.paths, 'path')}`);
      }
      if (!this.#selection.visit(path)) continue;
      if (!isStorable(key)) {
        this.notices.push(`${JSON.stringify(path.join('.'))} has no column: no jsonb key is so.`);
        continue;
      }
      const shape = members.shapeOf(key);
      if (!shape) continue;
      const field = this.#fieldOf(shape, path, [...holder.steps, key]);
      this.#visit(field, level, shape.kind === 'rows' ? this.#idField(members, holder) : undefined);
    }
  }

  #visit(field: Field, level: Level, parentId?: Field): void {
    const { shape, path } = field;
    const isTooDeep = path.length >= (this.#options.maxDepth ?? Infinity);
    if ((shape.kind !== 'object' && shape.kind !== 'rows') || isTooDeep || field.reading.isChosen) {
      this.#addField(field, level);
      return;
    }
    if (path.length >= limits.pathDepth) {
      throw this.#tooLarge(field, `nests more than ${limits.pathDepth} properties deep`);
    }
    if (shape.kind === 'object') {
      this.#visitMembers(shape.members, field, level);
      return;
    }
    if (this.levels.length > limits.arrayViews) {
      throw this.#tooLarge(field, `has more than ${limits.arrayViews} arrays of objects`);
    }
    const elements: Level = { ...field, parent: level, parentId, fields: [] };
    this.levels.push(elements);
    this.#visitMembers(shape.members, { ...field, steps: [] }, elements);
  }

  #addField(field: Field, level: Level): void {
    const { shape, path } = field;
    if (!this.#selection.isPicked(path)) return;
    if (shape.kind === 'json' && !field.reading.isChosen) {
      const problem = `${JSON.stringify(path.join('.'))} ${shape.reason}`;
      if (this.#options.strict) {
        throw new JsonSchemaConflictError(
          shape.location,
          `${problem}, and \`strict\` allows no jsonb column. Give it one type, or \`omit\` it.`,
        );
      }
      // A type hint gets one notice for all its properties.
      if (!findTypeHint(field)) this.notices.push(`${problem}, so its column is jsonb.`);
    }
    if (level.fields.push(field) > limits.columns) {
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
    const field = shape && this.#fieldOf(shape, [...holder.path, key], [...holder.steps, key]);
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
