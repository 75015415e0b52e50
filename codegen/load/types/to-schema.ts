// Describes a TypeScript type as the JSON Schema of what JSON.stringify makes of its values.

import type {
  Declaration,
  ObjectType,
  Program,
  Symbol as TsSymbol,
  TupleTypeReference,
  Type,
  TypeChecker,
} from 'typescript';
import { bigintSchema, type Json, type JsonObject } from '../../../src/schema/json.js';
import { compareText } from '../../../src/text.js';
import { byPlace, literalsBehind } from './order.js';
import type { Compiler } from './program.js';
import { Soundness } from './soundness.js';
import { patternOf } from './template-literals.js';

/** A generic type can expand without end. Beyond these, a part is taken to be anything. */
function isTooFar(depth: number, types: number): boolean {
  // The shallow parts that come after an endless one have an allowance of their own.
  return depth > 100 || types > (depth > 5 ? 20_000 : 40_000);
}

export class TypeReader {
  readonly soundness: Soundness;
  readonly #ts: Compiler;
  readonly #program: Program;
  readonly #checker: TypeChecker;
  /** By type: its name among the definitions, once it needs one. */
  readonly #names = new Map<Type, string | undefined>();
  readonly #bodies = new Map<Type, JsonObject>();
  readonly #taken = new Set<string>();
  #root: Type | undefined;
  #depth = 0;

  constructor(ts: Compiler, program: Program) {
    this.#ts = ts;
    this.#program = program;
    this.#checker = program.getTypeChecker();
    this.soundness = new Soundness(ts, program);
  }

  /** Undefined for `any` and `unknown`. A column's own null is no document. */
  read(column: Type): JsonObject | undefined {
    const { Any, Unknown } = this.#ts.TypeFlags;
    if (column.flags & (Any | Unknown)) return undefined;
    this.#root = this.#checker.getNonNullableType(column);
    const body = this.#primitive(this.#root) ?? this.#body(this.#root);
    const definitions = [...this.#names].flatMap(([type, name]) =>
      name ? [[name, this.#bodies.get(type)]] : [],
    );
    return { ...body, ...(definitions.length > 0 && { $defs: Object.fromEntries(definitions) }) };
  }

  /** The alias, interface or class that the app declared it as. */
  #symbolOf(type: Type): TsSymbol | undefined {
    const symbol = type.aliasSymbol ?? type.getSymbol();
    const file = symbol?.declarations?.[0]?.getSourceFile();
    const isOwn =
      file && !this.#program.isSourceFileDefaultLibrary(file) && !symbol?.name.startsWith('__');
    return isOwn && !type.aliasTypeArguments ? symbol : undefined;
  }

  #describe(symbol: TsSymbol | undefined): JsonObject {
    const print = this.#ts.displayPartsToString;
    const description = print(symbol?.getDocumentationComment(this.#checker)).trim();
    const format = print(symbol?.getJsDocTags().find(({ name }) => name === 'format')?.text).trim();
    return { ...(description && { description }), ...(format && { format }) };
  }

  #refer(type: Type): JsonObject {
    if (!this.#names.get(type)) {
      const wish = this.#symbolOf(type)?.name.replace(/\W/g, '') || 'Part';
      let name = wish;
      for (let n = 2; this.#taken.has(name); n++) name = `${wish}${n}`;
      this.#taken.add(name);
      this.#names.set(type, name);
    }
    return { $ref: `#/$defs/${this.#names.get(type)}` };
  }

  /** `holder` is the property that has the type. */
  #use(type: Type, holder?: TsSymbol): JsonObject {
    const primitive = this.#primitive(type);
    if (primitive) return primitive;
    if (type === this.#root) return { $ref: '#' };
    if (type.isUnion() && type.types.every((it) => this.#primitive(it)))
      return this.#union(type, holder);
    const isList = this.#checker.isArrayType(type);
    if (this.#names.has(type) && !(isList && this.#bodies.has(type))) return this.#refer(type);
    if (isTooFar(this.#depth, this.#names.size)) return {};
    if (this.#bodies.has(type)) return { ...this.#bodies.get(type) };
    this.#names.set(type, undefined);
    this.#depth++;
    const body = this.#body(type, holder);
    this.#depth--;
    this.#bodies.set(type, body);
    return this.#names.get(type) || this.#symbolOf(type) ? this.#refer(type) : body;
  }

  #primitive(type: Type): JsonObject | undefined {
    const flags = this.#ts.TypeFlags;
    if (type.isIntersection()) {
      // A brand.
      return type.types
        .map((it) => this.#primitive(it))
        .find((it) => it?.type && it.type !== 'object');
    }
    if (type.isStringLiteral()) return { type: 'string', enum: [type.value] };
    if (type.isNumberLiteral())
      return { type: Number.isInteger(type.value) ? 'integer' : 'number', enum: [type.value] };
    if (type.flags & flags.BooleanLiteral)
      return { type: 'boolean', enum: [this.#checker.typeToString(type) === 'true'] };
    if (type.flags & flags.Boolean) return { type: 'boolean' };
    if (type.isUnion()) return undefined;
    if (type.flags & flags.TemplateLiteral)
      return { type: 'string', pattern: patternOf(this.#ts, type) };
    if (type.flags & flags.StringLike) return { type: 'string' };
    if (type.flags & flags.NumberLike) return { type: 'number' };
    if (type.flags & flags.BigIntLike) return bigintSchema;
    if (type.flags & flags.Null) return { type: 'null' };
    if (type.flags & flags.NonPrimitive) return { type: 'object' };
    if (type.flags & (flags.Never | flags.VoidLike | flags.ESSymbolLike)) return { not: {} };
    if (!(type.flags & flags.Object)) return {};
    if (type.getCallSignatures().length > 0) return { not: {} };
    return this.#checker.isArrayType(type) ? undefined : this.#builtIn(type);
  }

  /** A mapped type or a subclass has another name, and is known by where its members are declared. */
  #builtIn(type: Type): JsonObject | undefined {
    const { SymbolFlags, isInterfaceDeclaration, isMethodSignature } = this.#ts;
    const inLibrary = (symbol: TsSymbol | undefined): Declaration | undefined =>
      symbol?.declarations?.find((it) =>
        this.#program.isSourceFileDefaultLibrary(it.getSourceFile()),
      );
    const owner = inLibrary(type.getProperty('toJSON'))?.parent;
    if (owner && isInterfaceDeclaration(owner) && owner.name.text === 'Date')
      return { type: 'string', format: 'date-time' };
    const symbol = type.getSymbol();
    if (symbol && symbol.flags & SymbolFlags.Interface && inLibrary(symbol)) return {};
    const members = this.#isMapped(type) ? type.getProperties().map(inLibrary) : [];
    return members.every(Boolean) && members.some((it) => it && isMethodSignature(it))
      ? {}
      : undefined;
  }

  #isMapped(type: Type): boolean {
    return Boolean((type as ObjectType).objectFlags & this.#ts.ObjectFlags.Mapped);
  }

  /** JSON.stringify writes nothing from a prototype. Private members are not for readers. */
  #isStored(symbol: TsSymbol): boolean {
    const { escapedName, declarations = [] } = symbol;
    const ts = this.#ts;
    // A mapped type may make `{}` of a method, or keep only its name, for a value of its own.
    const holdsNothing = (): boolean => {
      const type = this.#checker.getTypeOfSymbol(symbol).getNonNullableType();
      return (
        Boolean(type.flags & ts.TypeFlags.Object) &&
        type.getProperties().length === 0 &&
        !type.getStringIndexType()
      );
    };
    const isHidden = (it: Declaration): boolean =>
      ((ts.isMethodDeclaration(it) || ts.isMethodSignature(it)) && holdsNothing()) ||
      (ts.isAccessor(it) && ts.isClassLike(it.parent)) ||
      Boolean(ts.getCombinedModifierFlags(it) & ts.ModifierFlags.NonPublicAccessibilityModifier);
    return !/^__[@#]/.test(String(escapedName)) && !declarations.some(isHidden);
  }

  #body(type: Type, holder?: TsSymbol): JsonObject {
    if (type.isUnion()) return this.#union(type, holder);
    return {
      ...this.#describe(this.#symbolOf(type)),
      ...(this.#array(type, holder) ?? this.#object(type)),
    };
  }

  #union(type: Type & { types: readonly Type[] }, holder?: TsSymbol): JsonObject {
    const lastDeclared = (it: Type) =>
      it
        .getProperties()
        .flatMap(({ declarations }) => declarations ?? [])
        .sort(byPlace)
        .at(-1);
    const scalars = type.types
      .map((it) => this.#primitive(it))
      .filter((it): it is JsonObject => it !== undefined && !it.not);
    const others = type.types
      .filter((it) => !this.#primitive(it))
      .sort((a, b) => byPlace(lastDeclared(a), lastDeclared(b)));
    const open = scalars.filter((it) => !it.enum);
    const choices = ['string', 'integer', 'number', 'boolean'].flatMap((kind): JsonObject[] => {
      const values = scalars.flatMap((it) => (it.type === kind ? ((it.enum ?? []) as Json[]) : []));
      if (values.length === 0 || open.some((it) => it.type === kind && !it.format && !it.pattern))
        return [];
      if (kind === 'boolean' && values.length === 2) return [{ type: kind }];
      return [{ type: kind, enum: this.#asWritten(values, holder ?? type.aliasSymbol) }];
    });
    const members = [...others.map((it) => this.#use(it, holder)), ...choices, ...open];
    const described = this.#describe(this.#symbolOf(type));
    return members.length > 1
      ? { ...described, anyOf: members }
      : { ...described, ...(members[0] ?? { not: {} }) };
  }

  #asWritten(values: readonly Json[], symbol: TsSymbol | undefined): Json[] {
    const written = values.length > 1 ? literalsBehind(this.#ts, this.#checker, symbol) : [];
    const rank = (it: Json): number =>
      written.includes(String(it)) ? written.indexOf(String(it)) : written.length;
    return values.toSorted(
      (a, b) => rank(a) - rank(b) || Number(a) - Number(b) || compareText(String(a), String(b)),
    );
  }

  /** JSON has null for an element that is undefined. */
  #element(type: Type, holder?: TsSymbol): JsonObject {
    const schema = this.#use(type, holder);
    const parts = type.isUnion() ? type.types : [type];
    const mayBeUndefined = parts.some(({ flags }) => flags & this.#ts.TypeFlags.VoidLike);
    return mayBeUndefined ? { anyOf: [schema, { type: 'null' }] } : schema;
  }

  /** The index signatures whose keys are template literals. */
  #patternProperties(type: Type): [string, JsonObject][] {
    return this.#checker
      .getIndexInfosOfType(type)
      .filter(({ keyType }) => keyType.flags & this.#ts.TypeFlags.TemplateLiteral)
      .map(({ keyType, type: values }) => [patternOf(this.#ts, keyType), this.#use(values)]);
  }

  #array(type: Type, holder?: TsSymbol): JsonObject | undefined {
    if (!this.#checker.isArrayLikeType(type)) return undefined;
    const tuple = this.#checker.isTupleType(type) ? (type as TupleTypeReference) : undefined;
    const items = type.getNumberIndexType();
    const members = tuple ? this.#checker.getTypeArguments(tuple) : [];
    const isOpen = Boolean(tuple && tuple.target.combinedFlags & this.#ts.ElementFlags.Variable);
    if (!tuple || (isOpen && new Set(members).size === 1))
      return { type: 'array', items: items ? this.#element(items, holder) : {} };
    const { fixedLength, minLength } = tuple.target;
    const prefixItems =
      isOpen && fixedLength === 0
        ? [{}]
        : members.slice(0, fixedLength).map((it) => this.#element(it));
    return { type: 'array', prefixItems, items: isOpen, minItems: minLength };
  }

  #object(type: Type): JsonObject {
    const { SymbolFlags } = this.#ts;
    const toJson = type.getProperty('toJSON');
    const [signature] = toJson ? this.#checker.getTypeOfSymbol(toJson).getCallSignatures() : [];
    if (signature) return this.#use(signature.getReturnType());
    this.soundness.assertWhole(type);
    const symbols = type.getProperties().filter((it) => this.#isStored(it));
    if (this.#isMapped(type))
      symbols.sort(
        (a, b) => byPlace(a.declarations?.[0], b.declarations?.[0]) || compareText(a.name, b.name),
      );
    const members = symbols.flatMap((symbol) => {
      const own = this.#checker.getTypeOfSymbol(symbol);
      const schema = this.#use(own, symbol);
      this.soundness.noteIfNotFound(own, symbol);
      const parts = own.isUnion() ? own.types : [own];
      const mayBeMissing =
        symbol.flags & SymbolFlags.Optional ||
        parts.some(
          ({ flags }) =>
            flags &
            (this.#ts.TypeFlags.Undefined | this.#ts.TypeFlags.Any | this.#ts.TypeFlags.Unknown),
        );
      return schema.not
        ? []
        : { name: symbol.name, schema: { ...schema, ...this.#describe(symbol) }, mayBeMissing };
    });
    const values = type.getStringIndexType() ?? type.getNumberIndexType();
    const patterns = this.#patternProperties(type);
    if (members.length === 0 && this.#checker.getIndexInfosOfType(type).length === 0) return {};
    const required = members.flatMap(({ name, mayBeMissing }) => (mayBeMissing ? [] : name));
    return {
      type: 'object',
      ...(members.length > 0 && {
        properties: Object.fromEntries(members.map((it) => [it.name, it.schema])),
      }),
      ...(required.length > 0 && { required }),
      ...(patterns.length > 0 && { patternProperties: Object.fromEntries(patterns) }),
      ...(values && { additionalProperties: this.#use(values) }),
    };
  }
}
