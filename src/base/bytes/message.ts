/** Numbers the types that a stream declares. */
export interface TypeIds {
  idOf(shape: object): number;
}

/** What a hand-written codec passes on to the schemas that it calls. */
export interface AdapterScope {
  readonly depth: number;
  readonly table: object;
}

/** What the codecs share while they work on one value. */
class Message {
  /** Where the value began: a writer's `position`, or a reader's index. */
  origin = 0;
  /** How many values of no width it has held so far. */
  empties = 0;
  /** Set while a hand-written codec is running. */
  adapter: AdapterScope | undefined = undefined;

  /** The key lists of the untyped objects so far, if there were any. */
  keyLists: object | undefined = undefined;
  /** The objects of a value that is stored with references. */
  graph: object | undefined = undefined;

  begin(origin: number): void {
    this.origin = origin;
    this.empties = 0;
    this.keyLists = undefined;
  }

  /** Counts a value of no width, and returns how far those now outnumber the bytes up to `place`. */
  countEmpty(place: number): number {
    return ++this.empties - (place - this.origin);
  }
}

export class WrittenMessage extends Message {
  types: TypeIds | undefined = undefined;
  /** Whether an object of the value keeps data that its type does not know. */
  hasKept = false;
  /** For canonical bytes: the order of each set or map that has been sorted, by its type. */
  orders: Map<unknown, Map<object, number[]>> | undefined = undefined;
}

export class ReadMessage extends Message {
  /** The shapes that the stream has declared, by id. */
  types: readonly object[] = [];
  /** Under `unknownFields: "keep"`: what is left to do once the value is complete. */
  keeping: object | undefined = undefined;
  /** What is left of the memory budget, in bytes. */
  heapLeft = Infinity;
  heapBudget = Infinity;
  /** The bytes that the value may have. */
  size = 0;
  /** Works out how much memory the declared type can need for each byte. Only a value that runs out of budget asks. */
  heapPerByte: ((types: readonly object[]) => number) | undefined = undefined;
}
