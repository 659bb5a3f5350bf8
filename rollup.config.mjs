// Bundles what `tsc` has left in build/tsc. `npm run build` runs both.
import { readFileSync, rmSync } from "node:fs";
import { relative, sep } from "node:path";
import { dts } from "rollup-plugin-dts";
import { shrink } from "./scripts/shrink.mjs";

const compiled = "build/tsc";
const entries = ["index", "delta", "json", "log", "node"];
const external = [/^node:/, "reflect-metadata", "commander"];

/** The same library without its stand-ins for `Map` and `Set`. Only tools that read `exports` find it by this name. */
const FOR_BUNDLERS = { "reflect-metadata": "reflect-metadata/lite" };

const inputs = (extension) =>
  Object.fromEntries(entries.map((name) => [name, `${compiled}/entries/${name}${extension}`]));

const emitFiles = (sources) => ({
  name: "emit-files",
  generateBundle() {
    for (const [fileName, source] of Object.entries(sources)) this.emitFile({ type: "asset", fileName, source });
  },
});

/** Every module lands directly in `dist`, so `__dirname` can mean the same in both formats. */
const esmDirname = {
  name: "esm-dirname",
  renderChunk(code, { name }) {
    const shebang = name === "cli" ? "#!/usr/bin/env node\n" : "";
    const shim =
      'import { fileURLToPath as toPath } from "node:url";\nconst __dirname = toPath(new URL(".", import.meta.url));\n';
    return shebang + (code.includes("__dirname") ? shim : "") + code;
  },
};

/** Parts of a folder that only some of its users need. */
const OWN_PARTS = {
  graph: /^engine\/codec\/(graph|untyped\/key-lists)/,
  declarations: /^engine\/descriptor\/(reader|stream-)/,
  registry: /^declare\/reflect\/(protocol|registry)/,
};

/** One file for each folder: few enough to load quickly, and a bundler can leave out those that a program does not use. */
function partOf(id) {
  const path = relative(compiled, id).replaceAll(sep, "/");
  const [top, inner] = path.split("/");
  if (["entries", "tools", ".."].includes(top)) return undefined;
  const folder = top === "node" ? top : inner;
  return Object.keys(OWN_PARTS).find((name) => OWN_PARTS[name].test(path)) ?? folder;
}

const chunks = (extension) => ({
  dir: "dist",
  entryFileNames: `[name].${extension}`,
  chunkFileNames: `part-[name].${extension}`,
  hoistTransitiveImports: false,
  minifyInternalExports: false,
  manualChunks: partOf,
});

function onwarn(warning) {
  throw new Error(warning.message);
}

rmSync("dist", { recursive: true, force: true });

export default [
  {
    // The ES module declarations point to the CommonJS ones, so that a mixed program sees each class once.
    input: inputs(".d.ts"),
    output: {
      dir: "dist",
      entryFileNames: "[name].d.cts",
      chunkFileNames: "shared-[hash].d.cts",
      banner: '/// <reference lib="es2022" />\n/// <reference lib="esnext.disposable" />',
    },
    plugins: [
      dts(),
      emitFiles(Object.fromEntries(entries.map((name) => [`${name}.d.ts`, `export * from "./${name}.cjs";\n`]))),
    ],
  },
  {
    input: { ...inputs(".js"), cli: `${compiled}/tools/cli/main.js` },
    output: { ...chunks("js"), format: "es", paths: FOR_BUNDLERS, plugins: [shrink, esmDirname] },
  },
  {
    input: inputs(".js"),
    output: { ...chunks("cjs"), format: "cjs", plugins: [shrink] },
  },
  {
    input: `${compiled}/tools/viewer/page/app.js`,
    external: ["uplot"],
    output: { file: "dist/page/app.js", format: "iife", globals: { uplot: "uPlot" } },
    plugins: [
      emitFiles({
        "app.css": readFileSync("src/tools/viewer/page/app.css"),
        "uplot.js": readFileSync("node_modules/uplot/dist/uPlot.iife.min.js"),
        "uplot.css": readFileSync("node_modules/uplot/dist/uPlot.min.css"),
        "uplot-LICENSE.txt": readFileSync("node_modules/uplot/LICENSE"),
      }),
    ],
  },
].map((config) => ({ external, onwarn, ...config }));
