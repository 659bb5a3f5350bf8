import {
  DecodeError,
  EncodeError,
  type ErrorDetails,
  FatewireError,
  isStackOverflow,
  SchemaError,
  TruncatedError,
} from "./errors";
import { messageOf } from "./show";

/** A property name, an index, or `null` for every element at once. */
export type Step = string | number | null;

const TRAIL = Symbol.for("fatewire.trail");

/** What a failure collects while the stack unwinds, so that success pays nothing for paths. */
interface Trail {
  readonly cause: unknown;
  /** Innermost first. */
  readonly steps: Step[];
  /** The value that each step was taken from, when writing. */
  readonly owners: unknown[];
}

function trailOf(thrown: unknown): Trail {
  return (thrown as { [TRAIL]?: Trail } | null | undefined)?.[TRAIL] ?? { cause: thrown, steps: [], owners: [] };
}

/** Adds a step to a failure's path. The result must pass through `explain…` before a user sees it. */
export function within(thrown: unknown, step: Step, owner?: unknown): unknown {
  const trail = trailOf(thrown);
  trail.steps.push(step);
  trail.owners.push(owner);
  return { [TRAIL]: trail };
}

/** Runs `work`, adding a step to the path of its failure if there is one to add. Not for hot paths. */
export function stepInto<T>(step: Step | undefined, work: () => T, owner?: unknown): T {
  try {
    return work();
  } catch (error) {
    throw step === undefined ? error : within(error, step, owner);
  }
}

/** Keeps the collected steps on an error, so that its path can go on growing after an adapter has rethrown it. */
export function resumable(error: FatewireError, thrown: unknown): FatewireError {
  return Object.defineProperty(error, TRAIL, { value: trailOf(thrown) });
}

export function formatPath(root: string, steps: readonly Step[]): string {
  return steps.reduce<string>((path, step) => {
    if (typeof step !== "string") return `${path}[${step ?? ""}]`;
    return /^[#\p{L}_$][\p{L}\d_$]*$/u.test(step) ? `${path}.${step}` : `${path}[${JSON.stringify(step)}]`;
  }, root);
}

/** One of our own errors that does not know its place yet, as opposed to one from a user's code. */
function isUnplaced(cause: unknown): cause is FatewireError {
  return cause instanceof FatewireError && cause.path === undefined;
}

const OUT_OF_STACK =
  "its nesting is too deep for the call stack. Lower limits.maxDepth, or store long chains with references: true.";

function reasonAndCause(cause: unknown): [string, ErrorDetails] {
  if (isStackOverflow(cause)) return [OUT_OF_STACK, { code: "limit-exceeded", cause }];
  if (!(cause instanceof FatewireError)) return [messageOf(cause), { code: "callback-failed", cause }];
  const { code, limit } = cause;
  if (cause.path !== undefined) return [cause.message, { code, cause }];
  return [cause.reason, { code, limit, ...("cause" in cause && { cause: cause.cause }) }];
}

/** Turns whatever writing a value threw into the error that the user gets. */
export function explainEncode(thrown: unknown, root: string): FatewireError {
  const { cause, steps, owners } = trailOf(thrown);
  const route = [...steps].reverse();
  const seen = new Map<unknown, number>();
  for (const [depth, owner] of [...owners].reverse().entries()) {
    const first = seen.get(owner);
    // A mapped value and its base can be one object, which is no cycle; a real one repeats until a limit stops it.
    if (first !== undefined && owners.filter((other) => other === owner).length > 2) {
      const target = formatPath(root, route.slice(0, first));
      return new EncodeError(
        `it refers back to ${target}, and a circular value never ends. Store an id instead, or write a stream with references: true.`,
        { code: "circular-value", path: formatPath(root, route.slice(0, depth)) },
      );
    }
    if (typeof owner === "object") seen.set(owner, depth);
  }
  const [reason, origin] = reasonAndCause(cause);
  const Kind = isUnplaced(cause) && cause instanceof SchemaError ? SchemaError : EncodeError;
  return new Kind(reason, { path: formatPath(root, route), ...origin });
}

/** Whether reading failed only because our own reader ran out of input. */
export function ranOut(thrown: unknown): boolean {
  const { cause } = trailOf(thrown);
  return isUnplaced(cause) && cause instanceof TruncatedError;
}

/**
 * Turns whatever reading a value threw into the error that the user gets. `whole` says that the value's frame was
 * complete, so running out of bytes means damage and not a cut.
 */
export function explainDecode(
  thrown: unknown,
  root: string,
  offset: number,
  { whole = false, advice }: { whole?: boolean; advice?: string } = {},
): FatewireError {
  const { cause, steps } = trailOf(thrown);
  const [reason, origin] = reasonAndCause(cause);
  const ours = isUnplaced(cause) ? cause : undefined;
  const isCut = ranOut(thrown) && !whole;
  const Kind = ours instanceof SchemaError ? SchemaError : isCut ? TruncatedError : DecodeError;
  return new Kind(advice ? `${reason} ${advice}` : reason, {
    path: formatPath(root, [...steps].reverse()),
    offset: ours?.offset ?? offset,
    ...origin,
    ...(origin.code === "truncated" && !isCut && { code: "damaged" }),
  });
}

/** The steps that a failure has collected so far, outermost first. */
export function stepsOf(thrown: unknown): Step[] {
  return [...trailOf(thrown).steps].reverse();
}

/** What was thrown at first, before any steps were added. */
export function causeOf(thrown: unknown): unknown {
  return trailOf(thrown).cause;
}
