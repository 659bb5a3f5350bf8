/** Calls nest when a getter or a decoder uses the library, and each set of options may need an item of its own. */
const MAX_ITEMS = 8;

export interface Pooled {
  /** Its user sets this for the time of a call. Moving items in and out of the pool instead costs a quarter of a small call. */
  busy: boolean;
}

/** Keeps readers or writers from one call to the next. */
export class Pool<T extends Pooled, Needs = void> {
  private readonly items: T[] = [];

  constructor(
    private readonly make: (needs: Needs) => T,
    private readonly suits: (item: T, needs: Needs) => boolean = () => true,
  ) {}

  /** An item that no call is using. */
  idle(needs: Needs): T {
    const { items } = this;
    for (let index = 0; index < items.length; index++)
      if (!items[index].busy && this.suits(items[index], needs)) return items[index];
    if (items.unshift(this.make(needs)) > MAX_ITEMS) items.pop();
    return items[0];
  }
}
