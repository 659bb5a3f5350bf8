import type { Summary } from "../api";
import { ask } from "./client";
import { Controls } from "./controls";
import { byId } from "./dom";
import { Field } from "./field";
import { Notices } from "./notices";
import { Plots } from "./plots";
import { Store } from "./store";
import { Table } from "./table";
import { Tree } from "./tree";

const POLL_MS = 1000;

function open(summary: Summary): Store {
  const store = new Store(summary, (scene) => parts.forEach((part) => part.draw(scene)));
  const parts = [Notices, Controls, Tree, Plots, Field, Table].map((Part) => new Part(store));
  return store;
}

/** Opens the log, and then looks for changes for as long as the page is in sight, whatever has failed before. */
async function watch(): Promise<void> {
  let store: Store | undefined;
  for (let tookBefore = 0; ;) {
    const start = performance.now();
    const summary = store && document.hidden ? undefined : await ask<Summary>(watch, "summary");
    const took = summary ? performance.now() - start : 0;
    if (summary) {
      store ??= open(summary);
      const { revision, isGrowing } = store.scene.summary;
      if (summary.revision !== revision || summary.isGrowing !== isGrowing) store.setSummary(summary);
    }
    // Each look at a growing log reads all of it, so a long one is asked less often. One slow answer may be chance.
    await new Promise((resolve) => setTimeout(resolve, Math.max(POLL_MS, 5 * Math.min(took, tookBefore))));
    tookBefore = took;
  }
}

byId<HTMLDetailsElement>("channels").open = matchMedia("(min-width: 800px)").matches;
void watch();
