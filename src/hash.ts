import { createHash } from 'node:crypto';

export function hashOf(value: unknown, length = 8): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, length);
}
