import type { Limits } from "../../base/bytes/limits";
import type { Declared } from "../../engine/shape/declared";
import { Declarations, type Declarer } from "./declarations";
import { type Dialect, header } from "./format";

/** The declarations of a message once its value has needed a certain series of types. */
interface Step {
  readonly shape: object;
  readonly id: number;
  readonly before: Step | undefined;
  readonly length: number;
  /** The frames of all but the message's own type. */
  readonly frames: Uint8Array;
  readonly next: Map<object, Step>;
}

/** Values can have their classes in ever new orders, so only so much of that is remembered. */
const MAX_LENGTH = 12;
const MAX_KEPT_BYTES = 256 * 1024;
const STEP_BYTES = 256;

/** Gives each message of one type the declarations that a new stream would, mostly without working them out again. */
export class MessageTypes implements Declarer {
  /** The header, and the declaration of the message's own type. */
  readonly opening: Uint8Array;
  readonly salts: readonly number[];
  private readonly declarations: Declarations;
  private readonly first: Step;
  /** `undefined` once the message has left the series that are remembered. */
  private step: Step | undefined;
  private keptBytes = 0;

  constructor(shape: Declared, dialect: Dialect, limits: Limits, isCanonical: boolean) {
    const declarations = (this.declarations = new Declarations(dialect, limits, isCanonical));
    declarations.pending.writeBytes(header(dialect));
    const id = declarations.idOf(shape);
    this.opening = declarations.pending.toBytes();
    this.salts = declarations.salts;
    declarations.settle();
    this.step = this.first = { shape, id, before: undefined, length: 0, frames: new Uint8Array(0), next: new Map() };
  }

  idOf(shape: object): number {
    const { step } = this;
    if (step === undefined) return this.declarations.idOf(shape);
    for (let each: Step | undefined = step; each !== undefined; each = each.before)
      if (each.shape === shape) return each.id;
    const next = step.next.get(shape);
    return next === undefined ? this.declare(step, shape) : (this.step = next).id;
  }

  pendingFrames(): Uint8Array | undefined {
    const { step } = this;
    return step === this.first ? undefined : (step?.frames ?? this.declarations.pendingFrames());
  }

  /** Gets ready for the next message. */
  reset(): void {
    if (this.declarations.pending.at > 0) this.declarations.rollBack();
    this.step = this.first;
  }

  private declare(before: Step, shape: object): number {
    const { declarations } = this;
    const catchUp = (step: Step | undefined): void =>
      step && void (catchUp(step.before), declarations.idOf(step.shape));
    catchUp(before);
    const id = declarations.idOf(shape);
    this.step = undefined;
    if (before.length < MAX_LENGTH && this.keptBytes < MAX_KEPT_BYTES) {
      this.step = {
        shape,
        id,
        before,
        length: before.length + 1,
        frames: declarations.pending.toBytes(),
        next: new Map(),
      };
      this.keptBytes += STEP_BYTES + this.step.frames.length;
      before.next.set(shape, this.step);
    }
    return id;
  }
}
