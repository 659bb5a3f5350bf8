import { DecodeError } from "../../../base/errors/errors";
import { cached } from "../../../base/support/collections";
import type { ReadSettings } from "../../shape/building";
import type { StructPlan } from "../../shape/plan";
import { assignmentOrder, filler } from "../values/assembly";
import type { Edges } from "./edges";
import { Pending, resolved } from "./pending";

export const isMigration = ({ body: { shape } }: Pending): boolean =>
  shape.kind === "converted" && shape.migration !== undefined;

/** Whether a migration may be shown this struct before all its fields are set. Its own argument must be complete. */
const mayStayOpen = ({ body: { shape } }: Pending): boolean => shape.kind === "struct" && !shape.privateTo;

/**
 * Builds objects that reach each other through a migration. The structs are made first, and get every field that waits
 * for no migration. Then the migrations run, children first, and each result is assigned as soon as it exists.
 */
export class MigratingCycles {
  private readonly targets: Pending[][] = [];
  /** The members of the current group, other than open structs, that are not complete yet. */
  private unfinished = new Set<Pending>();
  private readonly waiting = new Map<Pending, boolean>();
  /** The entries that are being completed, each with the number of migrations that were under way before it. */
  private readonly underWay = new Map<Pending, number>();
  private migrations = 0;

  constructor(
    entries: readonly Pending[],
    { from, to }: Edges,
    private readonly settings: ReadSettings,
    /** Notes which entry an error would belong to. */
    private readonly enter: (entry: Pending) => void,
  ) {
    from.forEach((source, edge) => (this.targets[source] ??= []).push(entries[to[edge]]));
  }

  build(group: readonly Pending[]): void {
    const open = group.filter(mayStayOpen);
    this.unfinished = new Set(group.filter((entry) => !mayStayOpen(entry)));
    for (const entry of group) if (!isMigration(entry)) this.start(entry);
    const orders = open.map(({ body }) => assignmentOrder(body.shape as StructPlan));
    for (const waits of [false, true]) {
      open.forEach((entry, place) => {
        const [plan, parts] = [entry.body.shape as StructPlan, entry.parts as unknown[]];
        for (const index of orders[place]) {
          if (this.waits(parts[index]) !== waits) continue;
          this.complete(parts[index]);
          this.enter(entry);
          filler(plan, [index])(entry.value, parts.map(resolved));
        }
        if (!waits) plan.finish?.(entry.value, parts, this.settings);
      });
    }
    for (const entry of open) {
      this.enter(entry);
      entry.body.afterRead?.(entry.value);
    }
  }

  private start(entry: Pending): void {
    this.enter(entry);
    entry.value = entry.body.start(entry.parts, this.settings);
  }

  /** Whether a part is the result of a migration on this cycle, or a collection that holds one. */
  private waits(part: unknown): boolean {
    if (!(part instanceof Pending)) return false;
    return cached(this.waiting, part, () => {
      const reached = new Set(this.unfinished.has(part) ? [part] : []);
      for (const entry of reached)
        for (const target of this.targets[entry.index]) if (this.unfinished.has(target)) reached.add(target);
      return [...reached].some(isMigration);
    });
  }

  private complete(part: unknown): void {
    if (!(part instanceof Pending) || !this.unfinished.has(part)) return;
    const before = this.underWay.get(part);
    if (before === this.migrations) return;
    if (before !== undefined) throw new DecodeError(NEEDS_ITS_OWN_RESULT, { code: "circular-value" });
    this.underWay.set(part, this.migrations);
    this.migrations += Number(isMigration(part));
    for (const target of this.targets[part.index]) {
      this.enter(part);
      this.complete(target);
    }
    this.migrations -= Number(isMigration(part));
    this.unfinished.delete(part);
    if (isMigration(part)) return this.start(part);
    const { body, value, parts } = part;
    this.enter(part);
    body.connect(value, parts, true);
    body.complete?.(value, parts, this.settings);
    body.afterRead?.(value);
  }
}

const NEEDS_ITS_OWN_RESULT =
  "it leads back to the object that holds it, so its migration would need its own result. Migrate the fields that " +
  "changed, and not the whole object.";
