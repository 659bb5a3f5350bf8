import { DEFAULT_LIMITS } from "../../../base/bytes/limits";
import { show } from "../../../base/errors/show";
import type { Exchange, Problem } from "./exchange";

/** What the options of the reader refuse or misread, whatever the type is. */
export function optionProblems({ io, sender, reader }: Exchange): Problem[] {
  const changed = (name: keyof typeof sender, what: string, kind: Problem["kind"] = "unreadable"): Problem => ({
    kind,
    subject: `${name} ${reader[name]}`,
    what,
    remedy: `Keep ${name}: ${show(sender[name])}.`,
  });
  const problems: Problem[] = [];
  for (const name of ["maxDepth", "maxMessageBytes"] as const) {
    // JSON has `null` for a limit of Infinity.
    const [sent, taken] = [sender, reader].map(({ [name]: limit = DEFAULT_LIMITS[name] }) => limit ?? Infinity);
    if (taken < sent)
      problems.push({
        ...changed(name, `JSON beyond ${name}: ${taken} would be refused.`),
        remedy: `Keep the limit at ${sent}.`,
      });
  }
  if (io === "output") return problems;
  if (sender.coerce && !reader.coerce)
    problems.push(changed("coerce", "text that stands for another value would be refused."));
  else if ((sender.coerce === "form") !== (reader.coerce === "form"))
    problems.push(changed("coerce", "blanks, missing keys and nested names would be read in another way.", "dropped"));
  if (sender.timeZone && sender.timeZone !== reader.timeZone)
    problems.push(
      reader.timeZone
        ? changed("timeZone", `a time with no zone would be read as one in ${reader.timeZone}.`, "dropped")
        : changed("timeZone", "a time with no zone would be refused."),
    );
  return problems;
}
