// Builds dist/, unless it was built from exactly these files already.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import { join } from "node:path";

const STAMP = "build/inputs.sha256";
const CONFIGURATION = ["package.json", "package-lock.json", "tsconfig.json", "rollup.config.mjs", "scripts/shrink.mjs"];

const filesIn = (folder) =>
  fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }).map((name) => join(folder, name)) : [];

/** It covers the output too, so that a build which was deleted or cut short is made again. */
function digest() {
  const hash = createHash("sha256");
  for (const file of [...CONFIGURATION, ...filesIn("src"), ...filesIn("dist")].sort()) {
    if (fs.statSync(file, { throwIfNoEntry: false })?.isFile()) hash.update(`${file}\0`).update(fs.readFileSync(file));
  }
  return hash.digest("hex");
}

if (!fs.existsSync(STAMP) || fs.readFileSync(STAMP, "utf8") !== digest()) {
  fs.rmSync("build/tsc", { recursive: true, force: true });
  try {
    // The tests have a second TypeScript, and a package manager may give the name `tsc` to either.
    execSync("node node_modules/typescript/bin/tsc && rollup --config --silent", { stdio: "inherit" });
  } catch {
    process.exit(1);
  }
  fs.writeFileSync(STAMP, digest());
}
