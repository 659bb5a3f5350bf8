import type { Step } from "../../../base/errors/path";
import type { ContractField, ContractOptions, Part } from "../../value/contract";

/**
 * JSON that goes from a sender to a reader. For the input, the sender keeps to what a recorded version read, and the
 * reader is today's codec. For the output, today's codec sends, and the reader is a client of a recorded version.
 */
export interface Exchange {
  readonly io: "input" | "output";
  readonly sender: ContractOptions;
  readonly reader: ContractOptions;
}

/** Whether a field is part of the JSON in this direction. */
export const isCarried = ({ json }: ContractField, io: Exchange["io"]): boolean =>
  json !== "hidden" && json !== (io === "input" ? "readOnly" : "writeOnly");

/** A part that is sent, with the part that has to read it. */
export interface Pair {
  readonly sent: Part;
  readonly wanted: Part;
  /** The step to it from the form that holds it. */
  readonly step?: Step;
  /** It is the value of a field, where `undefined` is a missing key. */
  readonly hasKey?: boolean;
  /** It is a member of a set or a key of a map, so no two values may be read as one. */
  readonly isDistinct?: boolean;
  /** No object could keep an unknown constant here. */
  readonly cannotKeep?: boolean;
}

/** Something that the reader would refuse, or read as another value. */
export interface Problem {
  readonly kind: "unreadable" | "dropped";
  /** The key that it is about, if it is about one. */
  readonly step?: Step;
  /** Tells it from other problems at its path. Lock files hold this for what was accepted, so it must not be reworded. */
  readonly subject: string;
  readonly what: string;
  /** How to change today's codec so that it reads the old input. */
  readonly remedy: string;
  /** The reader has not heard of it, and passes it over by design. That is a loss only for old input. */
  readonly isNews?: boolean;
  /** The reader takes its fallback for it. */
  readonly fallsBack?: boolean;
}

/** What one step of the comparison finds, and what it leaves for the next ones. */
export interface Outcome {
  readonly problems: Problem[];
  readonly inner: Pair[];
}

export const CONVERT = "Keep the old type, or convert it with .migrate(OldType, convert) or under a new key.";

export function mismatch(sent: string, wanted: string, kind: Problem["kind"] = "unreadable"): Problem {
  const verb = kind === "dropped" ? "would be read as another value by" : "cannot be read as";
  return { kind, subject: `${sent} as ${wanted}`, what: `${sent} ${verb} ${wanted}.`, remedy: CONVERT };
}
