/** Something that `status` reports. A problem needs fixing; advice may save time or space. */
export interface StatusFinding {
  readonly level: 'problem' | 'advice';
  readonly kind:
    | 'stale-files'
    | 'drift'
    | 'live-drift'
    | 'former-readers'
    | 'upgrade'
    | 'row-security'
    | 'publication'
    | 'not-compared'
    | 'invalid-index'
    | 'empty-index'
    | 'duplicate-index'
    | 'unused-index'
    | 'low-cardinality-hash'
    | 'many-indexes';
  /** The name of the view, index or table. */
  readonly name: string;
  readonly message: string;
  readonly fix: string;
  /** An index's size. */
  readonly bytes?: number;
}
