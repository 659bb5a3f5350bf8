import type { ReadProgress, Summary } from "../api";
import { ask, urlOf } from "./client";
import { Controls } from "./controls";
import { byId, setText } from "./dom";
import { Field } from "./field";
import { Notices } from "./notices";
import { Plots } from "./plots";
import { Store } from "./store";
import { Table } from "./table";
import { TimeInput } from "./time-input";
import { Tree } from "./tree";

const POLL_MS = 1000;
const PROGRESS_MS = 250;

const sleep = (milliseconds: number): Promise<void> => new Promise((wake) => setTimeout(wake, milliseconds));

function open(summary: Summary): Store {
  byId("progress").hidden = true;
  const store = new Store(summary, (scene) => parts.forEach((part) => part.draw(scene)));
  const parts = [Notices, Controls, TimeInput, Tree, Plots, Field, Table].map((Part) => new Part(store));
  return store;
}

/** Opens the log, and then looks for changes for as long as the page is in sight, whatever has failed before. */
async function watch(): Promise<void> {
  let store: Store | undefined;
  for (; ; await sleep(POLL_MS)) {
    const summary = store && document.hidden ? undefined : await ask<Summary>(watch, "summary");
    if (summary) {
      store ??= open(summary);
      const { revision, isGrowing } = store.scene.summary;
      if (summary.revision !== revision || summary.isGrowing !== isGrowing) store.setSummary(summary);
    }
  }
}

/** Says how much of the log the server has read, until the page has opened. */
async function showProgress(): Promise<void> {
  const bar = byId<HTMLProgressElement>("progress");
  for (await sleep(PROGRESS_MS); !bar.hidden; await sleep(PROGRESS_MS)) {
    // Failures are left to the request for the summary, which meets and reports the same ones.
    const progress = await fetch(urlOf("progress"), { cache: "no-store" })
      .then((response) => response.json() as Promise<ReadProgress>)
      .catch(() => undefined);
    if (!progress || bar.hidden) continue;
    bar.value = progress.read / progress.size;
    setText(byId("facts"), `Reading… ${Math.floor(100 * bar.value)}%`);
  }
}

byId<HTMLDetailsElement>("channels").open = matchMedia("(min-width: 800px)").matches;
void watch();
void showProgress();
