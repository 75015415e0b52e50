// A string has no type of its own, and takes that of what stands beside it. This follows Postgres's
// rules for that as far as times go. It passes over all other syntax, and never fails.

import { type Constant, isColumn, isConstant, type Term, type TimeType } from './tree.js';

interface Operand {
  readonly timeType?: TimeType;
  readonly isArray?: boolean;
  /** The strings in it that still wait for a type. */
  readonly untyped?: readonly Constant[];
  /** Those of a row. */
  readonly members?: readonly Operand[];
  /** Its terms, if it is a name or a subquery of a type that the filter does not show. */
  readonly source?: readonly Term[];
  /** In a list, the comma or keyword before it. */
  readonly after?: string;
}

/** A term, or the symbols of one operator. `text` is in lower case, and empty for what is no syntax. */
interface Word {
  text: string;
  readonly at: number;
}

const symbols = /^[-+*/<>=~!@#%^&|?:]+$/;
const closers = /^([)\]]|end)$/;
const separators = /^(,|and|or|when|then|else|select|from|where|on|by|having|as)$/;
const ignored = /^( |not|a?symmetric|distinct)$/;
const comparisons = /^([<>]=?|=|<>|!=|is|in|between|overlaps)$/;
/** From the loosest. A word has the level of the first that it matches. */
const precedence = [comparisons, /^(?![-+*/]$)[-+*/<>=~!@#%^&|?:]+$/, /^[-+]$/, /^[*/]$/, /^at$/];
const levelOf = (word: string): number => precedence.findIndex((it) => it.test(word));

/** Their arguments share one type, or that of its elements, and so does their result. */
const typeKeepers =
  /^(any|all|some|min|max|lower|upper|unnest|range_merge|generate_series|array_(agg|append|prepend|cat|remove|replace|positions?))$/;
/** They take any string for a timestamptz. A zone does no harm to those that then give another type. */
const timeFunctions = /^(age|timezone|date_(trunc|bin|add|subtract))$/;
/** Built in, and our own readers. */
const timeSources =
  /^(now|(clock|statement|transaction)_timestamp|(to|make|cut)_(date|timestamp(tz)?|epoch_(ms|seconds))((_array)?_v\d+)?)$/;
const timeWords = /^(current_date|(current_|local)timestamp)$/;

function timeTypeOf(sqlType: string): TimeType | undefined {
  const type = sqlType
    .toLowerCase()
    .replace(/\s*\(\d+\)/, '')
    .replace(' with time zone', 'tz');
  if (/^(timestamptz|tstz(multi)?range)\b/.test(type)) return 'timestamptz';
  if (/^timetz\b/.test(type)) return 'timetz';
  return /^(date|timestamp|(date|ts)(multi)?range)\b/.test(type) ? 'local' : undefined;
}

function untypedIn(operands: readonly Operand[]): Constant[] {
  return operands.flatMap((it) => it.untyped ?? []);
}

class TimeTyper {
  readonly found = new Map<Term, Partial<Constant>>();
  readonly #terms: readonly Term[];
  readonly #words: Word[] = [];
  #next = 0;

  constructor(terms: readonly Term[]) {
    this.#terms = terms;
    const textAt = (at: number): string =>
      typeof terms[at] === 'string' ? terms[at].toLowerCase() : '';
    for (const at of terms.keys()) {
      const text = textAt(at);
      if (symbols.test(text) && symbols.test(textAt(at - 1)))
        (this.#words.at(-1) as Word).text += text;
      else if (!ignored.test(text)) this.#words.push({ text, at });
    }
    while (this.#next < this.#words.length) this.#readList();
  }

  /** The end of the test reads as a closing bracket. */
  #peek(ahead = 0): string {
    return this.#words[this.#next + ahead]?.text ?? ')';
  }

  #take(): string {
    return this.#words[this.#next++]?.text ?? ')';
  }

  #accept(...texts: string[]): boolean {
    const isThere = texts.every((text, ahead) => this.#peek(ahead) === text);
    if (isThere) this.#next += texts.length;
    return isThere;
  }

  #position(ahead = 0): number {
    return this.#words[this.#next + ahead]?.at ?? this.#terms.length;
  }

  #cast({ untyped = [] }: Operand, timeType: TimeType | undefined): Operand {
    if (timeType) for (const it of untyped) this.found.set(it, { timeType });
    return { timeType };
  }

  /** Gives the operands their common type. Rows match member by member. */
  #unify(operands: readonly Operand[]): Operand {
    for (const at of operands[0]?.members?.keys() ?? [])
      this.#compare(operands.map((it) => it.members?.[at] ?? {}));
    const timeType = (['timestamptz', 'timetz', 'local'] as const).find((type) =>
      operands.some((it) => it.timeType === type),
    );
    return this.#cast({ untyped: untypedIn(operands) }, timeType);
  }

  #compare(operands: readonly Operand[]): Operand {
    const { timeType } = this.#unify(operands);
    const source = timeType ? undefined : operands.find((it) => it.source)?.source;
    for (const it of source ? untypedIn(operands) : []) this.found.set(it, { sameTypeAs: source });
    return { timeType, source };
  }

  /** Reads past the closing bracket or END. A subquery counts as the first thing that it selects. */
  #readList(): Operand[] {
    const start = this.#position(-1);
    const operands: Operand[] = [];
    while (!closers.test(this.#peek())) {
      const after = separators.test(this.#peek()) ? this.#take() : undefined;
      operands.push({ ...this.#readExpression(), after });
    }
    this.#next++;
    const selected = operands.find((it) => it.after === 'select');
    if (!selected) return operands;
    const source = this.#terms.slice(start, this.#position());
    return [{ timeType: selected.timeType, source: source[0] === '(' ? source : undefined }];
  }

  #readExpression(level = 0): Operand {
    if (level === precedence.length) return this.#readSuffixes(this.#readOperand());
    let left = this.#readExpression(level + 1);
    while (levelOf(this.#peek()) === level)
      left = this.#readRightSide(left, this.#take(), level + 1);
    return left;
  }

  #readRightSide(left: Operand, operator: string, level: number): Operand {
    if (operator === 'at') {
      if (this.#accept('time', 'zone')) this.#readExpression(level);
      else this.#accept('local');
      return this.#cast(left, left.timeType === 'timetz' ? 'timetz' : 'timestamptz');
    }
    if (operator === 'is') this.#accept('from');
    const isList = operator === 'in' && this.#accept('(');
    const operands = [left, ...(isList ? this.#readList() : [this.#readExpression(level)])];
    if (operator === 'between' && this.#accept('and')) operands.push(this.#readExpression(level));
    if (operator === 'overlaps') this.#unify(operands.flatMap((it) => it.members ?? []));
    else if (comparisons.test(operator)) this.#compare(operands);
    // `||` makes text of all but arrays.
    else if (operator !== '||') return this.#unify(operands);
    else if (operands.some((it) => it.isArray)) return { ...this.#unify(operands), isArray: true };
    return {};
  }

  #readSuffixes(operand: Operand): Operand {
    let result = operand;
    for (;;) {
      const next = this.#peek();
      if (this.#accept('::')) result = this.#cast(result, timeTypeOf(this.#readName().name));
      else if (this.#accept('[')) {
        // Empty brackets end the name of a type.
        result = { timeType: result.timeType, isArray: this.#readList().length === 0 };
      } else if ([closers, separators, ...precedence].some((it) => it.test(next))) return result;
      // Words such as COLLATE "C", OVER (…), an alias, or the DAY of an interval.
      else this.#readOperand();
    }
  }

  /** A name of anything, without its schema or table, and with the arguments that follow it. */
  #readName(): { name: string; args?: Operand[] } {
    let name = this.#take();
    while (this.#accept('.')) name = this.#take();
    name = name.replace(/^.*"(.+)"$/s, '$1');
    const args = this.#accept('(') ? this.#readList() : undefined;
    this.#accept('without', 'time', 'zone');
    return { name: this.#accept('with', 'time', 'zone') ? `${name}tz` : name, args };
  }

  #readOperand(): Operand {
    const start = this.#position();
    const term = this.#terms[start];
    if (closers.test(this.#peek()) || separators.test(this.#peek())) return {};
    if (typeof term !== 'string' || symbols.test(term)) {
      this.#next++;
      const sqlType = isColumn(term) && term.column.sqlType;
      if (sqlType) return { timeType: timeTypeOf(sqlType), isArray: sqlType.endsWith(']') };
      return isConstant(term) && term.text !== undefined ? { untyped: [term] } : {};
    }
    if (this.#accept('(') || this.#accept('row', '(')) {
      const members = this.#readList();
      return members.length === 1 ? (members[0] as Operand) : { members };
    }
    if (this.#accept('[') || this.#accept('array', '[') || this.#accept('array', '(')) {
      const elements = this.#readList();
      return { ...this.#unify(elements), isArray: true, untyped: untypedIn(elements) };
    }
    if (this.#accept('case')) return this.#readCase();
    if (this.#accept('cast', '(')) return this.#readCast();
    const { name, args } = this.#readName();
    if (isConstant(this.#terms[this.#position()]))
      return this.#cast(this.#readOperand(), timeTypeOf(name));
    if (timeWords.test(name) || (args && timeSources.test(name)))
      return { timeType: 'timestamptz' };
    return args ? this.#call(name, args) : { source: this.#terms.slice(start, this.#position()) };
  }

  #readCase(): Operand {
    const parts = this.#readList();
    if (!parts[0]?.after) this.#compare(parts.filter(({ after = 'when' }) => after === 'when'));
    return this.#unify(parts.filter(({ after }) => after === 'then' || after === 'else'));
  }

  #readCast(): Operand {
    const operand = this.#readExpression();
    const timeType = this.#accept('as') ? timeTypeOf(this.#readName().name) : undefined;
    this.#readList();
    return this.#cast(operand, timeType);
  }

  #call(name: string, args: readonly Operand[]): Operand {
    if (/^(coalesce|nullif|greatest|least)$/.test(name)) return this.#compare(args);
    if (typeKeepers.test(name))
      return {
        ...this.#unify(args),
        untyped: /^(any|all|some)$/.test(name) ? args[0]?.untyped : [],
      };
    // A type's name is also its cast, or the constructor of a range.
    const timeType = timeFunctions.test(name) ? 'timestamptz' : timeTypeOf(name);
    return this.#cast({ untyped: untypedIn(args) }, timeType);
  }
}

/** The terms of a test, with what is known of the type of each string. */
export function typeTimes(terms: readonly Term[]): Term[] {
  const { found } = new TimeTyper(terms);
  return terms.map((term) => (isConstant(term) ? { ...term, ...found.get(term) } : term));
}
