/** What each kind of notice is about, from the one that matters most. */
export const noticeKinds = {
  setup: 'The drizzle config needs an edit',
  'long-strings': 'An index makes long strings read as NULL',
  'missing-indexes': 'An index that was asked for is not made',
  'older-paths': 'A patch removes an older path that is still in use',
  schema: 'A part of a schema or a type is not read as it stands',
  'type-hints': 'Properties may be meant as another type',
  'many-indexes': 'A view has many indexes',
  keys: 'Properties want the same key',
  jsonb: 'Properties have no single type, so their columns are jsonb',
  'equality-only': 'Indexes on strings serve equality only',
} as const;

export type NoticeKind = keyof typeof noticeKinds;

/** Something that the user should know of a view, though it works. */
export interface Notice {
  readonly kind: NoticeKind;
  readonly text: string;
}

export function noticesOf(kind: NoticeKind, texts: readonly string[]): Notice[] {
  return texts.map((text) => ({ kind, text }));
}
