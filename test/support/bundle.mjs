import { buildSync } from "esbuild";

/** Every test file loads the library anew, which is many times as fast from a bundle as from its source files. */
export default function bundle() {
  buildSync({
    stdin: {
      contents: ["index", "delta", "json", "log", "node"].map((entry) => `export * from "./${entry}";`).join("\n"),
      resolveDir: "src/entries",
    },
    outfile: "build/test/fatewire.cjs",
    bundle: true,
    packages: "external",
    platform: "node",
    banner: { js: '"use strict";' },
  });
}
