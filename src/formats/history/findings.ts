import type { Version } from "./file";

/**
 * A way in which today's types would fail data of a recorded version, or the other way round. The check of a
 * `JsonCodec` has one more kind, and gives a `Finding<"exposed">`.
 */
export interface Finding<OtherKind extends string = never> {
  /**
   * `unreadable`: some value would be refused. `dropped`: a stored field would be skipped, a value would be read as a
   * fallback or as another value, or a migration can never run. `layout`: the bytes of `encode` mean something else
   * now. `exposed`: JSON has a field that its `json` option kept out.
   */
  readonly kind: "unreadable" | "dropped" | "layout" | OtherKind;
  readonly path: string;
  /** What is wrong, and the remedy. */
  readonly message: string;
}

type AnyFinding = Finding<"exposed">;

/** The kind of a finding, and whether it is about an old reader. */
export type Label = AnyFinding["kind"] | `old-reader ${Finding["kind"]}`;

export interface LockFinding extends AnyFinding {
  /** The entry that remembers it once it is accepted. A finding about today's types alone has a name in its place. */
  readonly version: Version | string;
  /** How that entry remembers it. */
  readonly token: string;
  /** Equal for the findings that are one fault, met in several versions or on several paths. */
  readonly identity: string;
  readonly isAccepted: boolean;
}

export function lockFinding(
  label: Label,
  path: string,
  reason: string,
  memory: Omit<LockFinding, keyof AnyFinding>,
): LockFinding {
  const kind = label.split(" ").at(-1) as AnyFinding["kind"];
  return { ...memory, kind, path, message: reason[0].toUpperCase() + reason.slice(1) };
}

/** Several versions often share a finding. */
export function distinctFindings(findings: readonly LockFinding[]): AnyFinding[] {
  const identities = new Set<string>();
  const first = findings.filter(({ identity }) => identities.size < identities.add(identity).size);
  return [
    ...new Map(
      first.map(({ kind, path, message }) => [
        `${kind} ${path} ${kind === "layout" || message}`,
        { kind, path, message },
      ]),
    ).values(),
  ];
}
