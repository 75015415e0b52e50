export const checkViolation = '23514';

/** Bun's driver has a `code` of its own. */
export function sqlStateIn({
  errno,
  code,
}: {
  errno?: unknown;
  code?: unknown;
}): string | undefined {
  return typeof errno === 'string' ? errno : (code as string | undefined);
}
