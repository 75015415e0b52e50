// How drizzle-kit ended, by what it did and never by its words. Its exit code alone does not tell:
// stable exits 0 after a failure, and both lines do after a "No".

export class KitOutcome {
  hasLoadedSchema = false;
  /** It put a question to the user. */
  hasAsked = false;
  #hasLoggedError = false;

  constructor() {
    const { error } = console;
    console.error = (...args: unknown[]): void => {
      this.#hasLoggedError ||= args.some((it) => it instanceof Error);
      error(...args);
    };
    const { stdin } = process;
    if (!stdin.isTTY) return;
    const setRawMode = stdin.setRawMode.bind(stdin);
    stdin.setRawMode = (isRaw): typeof stdin => {
      this.hasAsked ||= isRaw;
      return setRawMode(isRaw);
    };
  }

  /** The user's own files may log an error while they load, and go on. */
  sawSchemaLoad(): void {
    this.hasLoadedSchema = true;
    this.#hasLoggedError = false;
  }

  hasFailed(exitCode: number): boolean {
    return exitCode !== 0 || this.#hasLoggedError || !this.hasLoadedSchema;
  }
}
