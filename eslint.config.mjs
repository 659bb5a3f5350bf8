import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** What each folder of `src` may import, besides itself. */
const core = ["errors", "bytes", "schema", "reflect", "codec"];
const MAY_IMPORT = {
  errors: [],
  bytes: ["errors"],
  schema: ["errors", "bytes"],
  reflect: ["errors", "bytes", "schema"],
  codec: ["errors", "bytes", "schema"],
  stream: core,
  log: core,
  compound: [...core, "stream"],
  node: [...core, "stream", "log", "compound"],
  cli: [...core, "stream", "log", "compound", "node"],
};
const PACKAGES = { reflect: ["reflect-metadata"], node: ["node:", "uplot"], cli: ["node:", "commander"] };

const importDirection = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const barred = [...Object.keys(MAY_IMPORT), "index"].filter((other) => other !== folder && !allowed.includes(other));
  const patterns = [
    { regex: `^(\\.\\./)+(${barred.join("|")})(/|$)`, message: `${folder}/ may import only: ${allowed.join(", ")}.` },
    { regex: `^(?!${["\\.", ...(PACKAGES[folder] ?? [])].join("|")})`, message: `${folder}/ may not depend on this.` },
  ];
  return { files: [`src/${folder}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
});

export default tseslint.config(
  { ignores: ["dist", "build", "coverage", "**/node_modules"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { "no-control-regex": "off" } },
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
    },
  },
  ...importDirection,
  { files: ["test/browser/**", "test/package/**"], languageOptions: { globals: globals.browser } },
);
