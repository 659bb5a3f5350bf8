// Runs the tests that release 1.3 had for its web recipes, with its programs and its frameworks, on today's package.
import fs from "node:fs";
import { join } from "node:path";
import { describe } from "node:test";
import { pathToFileURL } from "node:url";
import { lacksReleases, sourceOf } from "./projects.mjs";

describe("the web recipes of 1.3", { skip: lacksReleases }, async () => {
  const inRelease = (name) => join(sourceOf("1.3"), "test/package", name);
  // Its tests get all their helpers from that release, except for the package that they install.
  fs.renameSync(inRelease("projects.mjs"), inRelease("own-projects.mjs"));
  fs.writeFileSync(
    inRelease("projects.mjs"),
    `export * from "./own-projects.mjs";
    export { pack, tarball } from "${new URL("projects.mjs", import.meta.url)}";`,
  );
  await import(pathToFileURL(inRelease("clients.test.mjs")));
});
