export type Steps = readonly (string | number)[];

/** Something wrong at one place in one document. */
export interface Fault {
  readonly steps: Steps;
  /** The property's own, where the value is stored at an older one. */
  readonly path?: string;
  /** That of the schema, for a fault that a validator found. */
  readonly keyword?: string;
  readonly value: unknown;
  readonly reason: string;
}
