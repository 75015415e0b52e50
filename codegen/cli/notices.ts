// Prints codegen's notices by kind, on one screen unless all are asked for.

import { type Notice, type NoticeKind, noticeKinds } from '../../src/plan/notices.js';
import { countOf } from '../../src/text.js';

const width = 100;
/** Up to this many rows, all notices are printed whole. */
const screenRows = 40;
const summaryRows = 24;

function rowsIn(lines: readonly string[]): number {
  return lines
    .flatMap((it) => it.split('\n'))
    .reduce((sum, it) => sum + Math.ceil(it.length / width), 0);
}

function groupsOf(notices: readonly Notice[]): [NoticeKind, string[]][] {
  return (Object.keys(noticeKinds) as NoticeKind[]).flatMap((kind) => {
    const texts = notices.flatMap((it) => (it.kind === kind ? it.text : []));
    return texts.length > 0 ? [[kind, texts]] : [];
  });
}

/** A line for each kind, and its first notice while there is room. */
function summarize(groups: readonly [NoticeKind, string[]][], total: number): string[] {
  const ending = `To see all ${countOf(total, 'notice')}, run codegen with --all-notices.`;
  let room = summaryRows - groups.length - 1;
  const lines = groups.flatMap(([kind, texts]) => {
    const heading = `notice: ${noticeKinds[kind]} (${countOf(texts.length, 'notice')}).`;
    const example = `${texts[0]}`.replace(/^ */gm, '  ');
    if (rowsIn([example]) > Math.min(room, 4)) return heading;
    room -= rowsIn([example]);
    return [heading, example];
  });
  return [...lines, ending];
}

export function describeNotices(notices: readonly Notice[], showsAll = false): string[] {
  const groups = groupsOf(notices);
  const all = groups.flatMap(([, texts]) => texts.map((it) => `notice: ${it}`));
  return showsAll || rowsIn(all) <= screenRows ? all : summarize(groups, all.length);
}
