import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { launchChromium } from "../../test/support/chromium.mjs";
import { PUBLIC_WARM_UP_MS, PUBLIC_WORKLOADS_FILE, publicData } from "../shared.mjs";

/** The file of the public workloads also loads them from disk, which the page never asks of it. */
const withoutFileSystem = {
  name: "without-file-system",
  setup(bundler) {
    bundler.onResolve({ filter: /^node:fs$/ }, ({ path }) => ({ path, namespace: "empty" }));
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

async function bundlePage() {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL("page.mjs", import.meta.url))],
    alias: { "public-workloads": PUBLIC_WORKLOADS_FILE },
    plugins: [withoutFileSystem],
    banner: { js: '"use strict";' },
    bundle: true,
    write: false,
  });
  return outputFiles[0].text;
}

/** Starts Chromium. `startJob` is like that of node-job.mjs, with a page and a process of its own for each job. */
export async function openChromium() {
  const content = await bundlePage();
  const browser = await launchChromium();
  async function startJob(contender, workload) {
    const { values } = publicData(workload);
    const page = await browser.newPage();
    await page.addScriptTag({ content });
    const job = await page.evaluateHandle(
      (args) => globalThis.prepare(...args),
      [contender, workload, JSON.stringify(values), PUBLIC_WARM_UP_MS],
    );
    const { figures, facts, readBack } = await job.evaluate(({ figures, facts, readBack }) => ({
      figures,
      facts,
      readBack,
    }));
    assert.deepEqual(JSON.parse(readBack), values);
    return {
      figures,
      facts,
      sample: (figure) => job.evaluate(({ sample }, name) => sample(name), figure),
      stop: () => page.close(),
    };
  }
  return { startJob, version: browser.version(), close: () => browser.close() };
}
