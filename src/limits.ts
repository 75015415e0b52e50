/** Every limit on input. The manual states each, on the page of what it limits. */
export const limits = {
  /** Postgres's limit for one view or table. */
  columns: 1600,
  /** The largest row that fits a Postgres page, once long values have moved out of line. */
  rowBytes: 8160,
  /** The longest string that a B-tree of ours holds. */
  shortTextBytes: 2000,
  arrayViews: 250,
  /** Places that one column looks in, through its own older paths and its parents'. */
  placesOfColumn: 32,
  /** Keys from the root of a document to a value, in a schema, a pattern or a patch. */
  pathDepth: 64,
  /** Levels of a value that a patch sets whole, and of a `json` document that can be read. */
  documentDepth: 2000,
  /** Subschemas inside one another, or references that lead to one another. */
  schemaNesting: 256,
  subschemas: 200_000,
  /** Subschemas above which types and validators leave out what `pick` and `omit` do. */
  wholeSchema: 2000,
  /** Paths visited for one view. It stops a few `$ref`s from expanding into millions. */
  paths: 50_000,
  /** Visits to definitions that a validator, or `enforce`, allows a document of any size. */
  visitsForAnyDocument: 100_000,
  /** Levels of a document under `enforce`, where the schema refers to itself. */
  enforcedDepth: 100,
  /** Functions that one enforced schema is compiled to. */
  enforcingFunctions: 2000,
  /** Characters of a `pattern` under `enforce`, and its parts once each repeat is written out. */
  patternLength: 5000,
  patternSize: 2000,
  /** Its optional parts in a row, among which an assertion counts as ten. */
  patternOptionalParts: 200,
  /** Of a request to `selectPage`. Its depth counts AND, OR and NOT, and its values are those of all its lists. */
  requestDepth: 8,
  requestConditions: 100,
  requestValues: 1000,
  requestText: 10_000,
  likePattern: 200,
  sortKeys: 8,
  defaultPage: 50,
  largestPage: 1000,
  /** Rows in one batch of a backfill. */
  batchRows: 10_000,
  fileBytes: 16 * 1024 * 1024,
} as const;
