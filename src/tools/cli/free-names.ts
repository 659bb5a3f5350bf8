/** Hands out each name once. One that is taken gets a number, as in `name (2)`. */
export class FreeNames {
  private readonly lastNumbers = new Map<string, number>();

  take(name: string): string {
    let free = name;
    let number = this.lastNumbers.get(name) ?? 1;
    while (this.lastNumbers.has(free)) free = `${name} (${++number})`;
    this.lastNumbers.set(free, 1).set(name, number);
    return free;
  }
}
