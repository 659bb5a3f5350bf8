import { equalValues } from "../../../engine/shape/equal-values";
import type { Form } from "../../value/contract";
import { type Alternative, wordsFor } from "./alternatives";
import type { Exchange, Problem } from "./exchange";
import { isPlain, sendsText } from "./leaves";
import { mayGoTo, takesEmptyObject } from "./variants";

// Each form that is sent has a home, which is the variant that is meant to read it. Any other variant is a rival.

/** One form that is sent. Each constant of an enum is one, because each may go to another variant. */
export interface Sent {
  readonly form: Form;
  /** The alternative that it comes from, with all its constants. */
  readonly whole: Alternative;
}

const isText = (form: Form): boolean =>
  form.kind === "constants"
    ? !/number|boolean/.test(typeof form.constants[0].json)
    : form.kind === "leaf" && /^(string|char)$/.test(form.name);

const isSameLeaf = (a: Form, b: Form): boolean => a.kind === "leaf" && b.kind === "leaf" && a.name === b.name;

/** Whether the home would have written this very JSON. Then only an earlier variant that would have too can take it. */
function isAsWritten(sent: Form, home: Form, exchange: Exchange): boolean {
  if (sendsText(exchange) && !isText(sent)) return false;
  if (sent.kind === "constants" && home.kind === "constants")
    return home.constants.some(({ json }) => json === sent.constants[0].json) && !sent.constants[0].isUndefined;
  // Input may spell a date or a long in other ways than a writer does.
  const hasOneSpelling = exchange.io === "output" || (sent.kind === "leaf" && sent.name === "float");
  return (isPlain(sent) && isPlain(home)) || (hasOneSpelling && isSameLeaf(sent, home));
}

/** A codec refuses a migration that today's type would get in the way of, except under `"skip"` and except for `{}`. */
function idleMigration(sent: Form, today: Form, exchange: Exchange): Problem[] {
  if (exchange.reader.migrations !== "skip" && !takesEmptyObject(sent, today, exchange)) return [];
  const what = `some JSON of ${wordsFor(sent)} would be read as ${wordsFor(today)}, and not by its migration.`;
  return [{ kind: "dropped", subject: "migration", what, remedy: "Give the new form a key of its own." }];
}

/** The rivals that may read some of the JSON, and give another value for it than its home. */
export function rivalries(
  { form, whole }: Sent,
  home: Alternative,
  { senders, readers }: Record<"senders" | "readers", readonly Alternative[]>,
  exchange: Exchange,
): Problem[] {
  return readers.flatMap((rival): Problem[] => {
    if (rival === home || isSameLeaf(rival.form, home.form) || !mayGoTo(form, rival.form, home.form, exchange))
      return [];
    if (home.migrating && home.migrating === rival.migrating && (home.isOld || rival.isOld))
      return rival.isOld ? [] : idleMigration(form, rival.form, exchange);
    const isLater = readers.indexOf(rival) > readers.indexOf(home);
    if (isAsWritten(form, home.form, exchange) && (isLater || (isPlain(form) && isPlain(rival.form)))) return [];
    // If the sender has the same two variants in the same order, it has always chosen between them in this way.
    const place = senders.indexOf(whole);
    const others = isLater ? senders.slice(place + 1) : senders.slice(0, place);
    if (equalValues(whole.form, home.form) && others.some((each) => equalValues(each.form, rival.form))) return [];
    const [ours, theirs] = [wordsFor(form), wordsFor(rival.form)];
    return [
      {
        kind: "dropped",
        subject: `${ours} as ${theirs}`,
        what: `some JSON of the variant ${ours} may be read as the variant ${theirs}.`,
        remedy: "Keep the order of the variants, and give a new one a tag or a required key of its own.",
      },
    ];
  });
}
