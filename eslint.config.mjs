import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** The folders of `src`, from the bottom up. Each may import only from the rows before its own. */
const LAYERS = [
  ["base/errors", "base/support"],
  ["base/bytes"],
  ["engine/shape"],
  ["engine/codec"],
  ["engine/descriptor", "engine/classes"],
  ["engine/evolution"],
  ["declare/schema"],
  ["declare/reflect"],
  ["formats/value"],
  ["formats/history", "formats/log", "formats/json"],
  ["formats/stream", "formats/delta"],
  ["formats/compound"],
  ["node"],
  ["tools/viewer", "tools/recorder"],
  ["tools/cli"],
  ["entries"],
];
const PACKAGES = {
  "declare/reflect": ["reflect-metadata"],
  node: ["node:"],
  "tools/recorder": ["node:"],
  "tools/viewer": ["node:"],
  "tools/cli": ["node:", "commander"],
};

function restrict(folder, barredPath, packages = []) {
  const patterns = [
    { regex: barredPath, message: `${folder}/ may import only from the folders below it: see docs/architecture.md.` },
    { regex: `^(?!${["\\.", ...packages].join("|")})`, message: `${folder}/ may not depend on this.` },
  ];
  return { files: [`src/${folder}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

/** How an import names another folder: a neighbour by its own name, and any other with its parent's too. */
function spelledFrom(folder, other) {
  const [parent] = folder.split("/");
  return other.startsWith(`${parent}/`) ? `(${parent}/)?${other.slice(parent.length + 1)}` : other;
}

const importDirection = [
  ...LAYERS.flatMap((layer, height) =>
    layer.map((folder) => {
      const barred = LAYERS.slice(height)
        .flat()
        .filter((other) => other !== folder)
        .map((other) => spelledFrom(folder, other));
      return restrict(folder, `^(\\.\\./)+(${barred.join("|")})/`, PACKAGES[folder]);
    }),
  ),
  // This code runs in a page, and shares only the server's answers with the rest.
  restrict("tools/viewer/page", "^\\.\\./(?!api$)", ["uplot"]),
];

export default tseslint.config(
  { ignores: ["dist", "build", "coverage", "**/node_modules"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { "no-control-regex": "off" } },
  {
    files: ["src/**/*.ts"],
    rules: {
      "@typescript-eslint/consistent-type-imports": "error",
      // A method that subclasses override may have parameters that only they need.
      "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_" }],
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "no-restricted-syntax": [
        "error",
        {
          selector: 'SwitchStatement[discriminant.property.name="kind"] > SwitchCase[test=null]',
          message: "List every kind, so that the compiler names this place when a kind is added.",
        },
      ],
    },
  },
  ...importDirection,
  { files: ["test/browser/**", "test/package/**"], languageOptions: { globals: globals.browser } },
);
