import type { ReadSettings } from "../../shape/building";
import type { Plan } from "../../shape/plan";
import type { Read } from "../../shape/wire";
import type { Entry } from "./walk";

/** How the objects of one plan are read, and then built. */
export interface BodyReader {
  readonly shape: Plan;
  readonly heap: number;
  /** Gives the parts of an object, in which a `Pending` stands for each reference. */
  read: Read;
  /** Whether `start` needs other objects finished, or `afterRead` does. */
  readonly needsOrder: boolean;
  /** Makes the object, so that others can point to it. */
  start(parts: unknown, settings: ReadSettings): unknown;
  /** Whether assigning the parts runs code of the user's. Only an instance shows that. */
  hasSetters(built: unknown): boolean;
  /** Assigns the parts that need no setter. On a cycle that comes first, since the setters of other objects may look at them. */
  connect(built: unknown, parts: unknown, isOnCycle: boolean): void;
  /** Assigns the parts that go through setters, and supplies added fields. */
  readonly complete?: (built: unknown, parts: unknown, settings: ReadSettings) => void;
  readonly afterRead?: (built: unknown) => void;
}

/** An object that has been referred to, and may not have been built yet. No code of the user's ever sees one. */
export class Pending implements Entry {
  value: unknown = undefined;
  parts: unknown = undefined;
  /** Where its bytes begin, and the number of the first object that was new there. Reading it again takes both. */
  offset = 0;
  firstNewId = 0;
  /** The next entry in the list of those that read the same stored object as another type, or convert it. */
  other: Pending | undefined = undefined;

  constructor(
    readonly index: number,
    readonly body: BodyReader,
    /** The number of the stored object, or -1 for the result of a conversion. */
    readonly id: number,
    /** It is read only to get past it. */
    readonly isSkipped: boolean,
    readonly parent: number,
    readonly ordinal: number,
  ) {}
}

export const resolved = (part: unknown): unknown => (part instanceof Pending ? part.value : part);
