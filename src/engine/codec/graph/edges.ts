/** Which objects of a value refer to which. Objects are numbers here, and the value itself is 0. */
export class Edges {
  readonly from: number[] = [];
  readonly to: number[] = [];
  /** The indexes of the edges whose target must be complete before their source can be made. */
  readonly strict: number[] = [];

  add(from: number, to: number, isStrict: boolean): void {
    if (isStrict) this.strict.push(this.to.length);
    this.from.push(from);
    this.to.push(to);
  }

  /** Takes the last edge back, and returns its target. */
  pop(): number {
    this.from.pop();
    if (this.strict.at(-1) === this.from.length) this.strict.pop();
    return this.to.pop() as number;
  }

  /** A strict edge that lies on a cycle, if there is one. */
  findUnclosable({ groupOf }: Groups): number | undefined {
    return this.strict.find(
      (edge) => groupOf[this.from[edge]] !== 0 && groupOf[this.from[edge]] === groupOf[this.to[edge]],
    );
  }

  /** Tarjan's strongly connected components, without recursion. */
  groups(count: number): Groups {
    const { from, to } = this;
    // One allocation serves all the tables.
    const tables = new Int32Array(7 * count + to.length);
    const table = (place: number): Int32Array => tables.subarray(place * count, (place + 1) * count);
    const [firstEdge, found, low, groupOf, path, open, order] = [0, 1, 2, 3, 4, 5, 6].map(table);
    const nextEdge = tables.subarray(7 * count);
    // Edges are counted from 1 in these lists, so that 0 ends one.
    for (let edge = to.length; edge > 0; edge--) {
      nextEdge[edge - 1] = firstEdge[from[edge - 1]];
      firstEdge[from[edge - 1]] = edge;
    }
    let [depth, opened, ordered, visited] = [1, 1, 0, 1];
    found[0] = low[0] = 1;
    while (depth > 0) {
      const node = path[depth - 1];
      const edge = firstEdge[node];
      if (edge !== 0) {
        firstEdge[node] = nextEdge[edge - 1];
        const target = to[edge - 1];
        if (found[target] === 0) {
          found[target] = low[target] = ++visited;
          path[depth++] = open[opened++] = target;
        } else if (groupOf[target] === 0 && found[target] < low[node]) {
          low[node] = found[target];
        }
        continue;
      }
      if (--depth > 0 && low[node] < low[path[depth - 1]]) low[path[depth - 1]] = low[node];
      if (low[node] !== found[node]) continue;
      do groupOf[(order[ordered++] = open[--opened])] = found[node];
      while (open[opened] !== node);
    }
    return { order: order.subarray(0, ordered), groupOf };
  }
}

export interface Groups {
  /** The objects that the value reaches. Those of one group are together, behind all that they refer to. */
  readonly order: Int32Array;
  /** Equal for the objects that can reach each other, and 0 for those that the value does not reach. */
  readonly groupOf: Int32Array;
}
