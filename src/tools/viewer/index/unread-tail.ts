import { ADDED_LINE_BREAK } from "../../../base/bytes/signatures";
import type { DecodeError } from "../../../base/errors/errors";
import { formatBytes } from "../format-bytes";
import type { Scan } from "../scan/scan";

/** A log's entries are mostly far shorter than this, so a cut seldom leaves more of one. */
const LONGEST_USUAL_CUT = 1024;

const REPAIR = '"fatewire repair" copies all that can be read to a new file.';

/** The bytes after a file's last whole entry. */
export interface UnreadTail {
  readonly warning: string;
  /** Whether they may be an entry that is still being written. */
  readonly mayBeUnfinished: boolean;
}

/** Says how much of a file a finished scan has left unread, and why. */
export function unreadTailOf(scan: Scan, damage: DecodeError | undefined, size: number): UnreadTail | undefined {
  if (!damage && !scan.truncated) return undefined;
  const unread = size - scan.completeUpTo;
  const amount = `The last ${formatBytes(unread)} of ${formatBytes(size)} cannot be shown.`;
  const tail = (mayBeUnfinished: boolean, ...sentences: string[]): UnreadTail => ({
    warning: sentences.join(" "),
    mayBeUnfinished,
  });
  if (scan.endsInLineBreak)
    return tail(!damage, "The file goes on after its last entry.", ADDED_LINE_BREAK, "Every message is shown.");
  // A length that reaches past the end of the file is wrong, whichever limit it is beyond too.
  if (damage?.limit && (damage.limit.size ?? 0) <= unread)
    return tail(false, "The file is beyond a limit.", amount, damage.message);
  if (damage && !damage.limit) return tail(false, "The file is damaged.", amount, damage.message, REPAIR);
  // A stream's reader tells a damaged length from a cut. A log's cannot, because its entries have no lengths of their own.
  if (damage || (scan.format === "log" && scan.unfinished > LONGEST_USUAL_CUT)) {
    const cause = `The entry at byte ${scan.completeUpTo} reaches past the end of the file: a length in it is damaged, or it is a large one that was cut.`;
    return tail(false, amount, cause, REPAIR);
  }
  return tail(true, "The file ends inside an entry, as after a power cut.", amount, REPAIR);
}
