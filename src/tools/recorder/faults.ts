import type { FatewireError } from "../../base/errors/errors";
import { messageOf } from "../../base/errors/show";
import { isBuiltIn } from "../../base/support/objects";

const MAX_REMEMBERED = 1000;

/** Runs `work` on behalf of `subject`. With a listener for faults it returns `undefined` instead of throwing. */
export type Guard = <T>(subject: string, work: () => T) => T | undefined;

/** Passes faults on to a listener, each kind once. */
export class Faults {
  listener: ((error: Error) => void) | undefined;
  private readonly reported = new Set<string>();

  readonly guard: Guard = (subject, work) => {
    try {
      return work();
    } catch (thrown) {
      if (!this.listener) throw thrown;
      const error = isBuiltIn(thrown, "Error") ? (thrown as Error) : new Error(messageOf(thrown), { cause: thrown });
      this.report(subject, error);
      return undefined;
    }
  };

  forget(): void {
    this.reported.clear();
  }

  private report(subject: string, error: Error): void {
    // A full disk is one fault on all channels, and a bad value is the same fault whatever the value.
    const { code, path } = error as Partial<FatewireError>;
    const kind = path === undefined ? error.message : `${code} ${path}`;
    const key = code === "io-failed" ? "" : `${subject} ${kind.replace(/[\d.]+/g, "")}`;
    if (this.reported.has(key) || this.reported.size === MAX_REMEMBERED) return;
    this.reported.add(key);
    try {
      this.listener?.(error);
    } catch {
      // The robot's loop must go on, and there is nobody else to tell.
    }
  }
}
