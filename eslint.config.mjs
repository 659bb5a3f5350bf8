import js from "@eslint/js";
import globals from "globals";
import tseslint from "typescript-eslint";

/** The folders of `src`, from the bottom up. Each may import only from the rows before its own. */
const LAYERS = [
  ["errors", "support"],
  ["bytes"],
  ["shape"],
  ["codec"],
  ["descriptor", "classes"],
  ["schema", "evolution"],
  ["value", "reflect"],
  ["history", "log", "json"],
  ["stream"],
  ["node", "compound"],
  ["viewer", "recorder"],
  ["cli", "entries"],
];
const PACKAGES = {
  reflect: ["reflect-metadata"],
  node: ["node:"],
  recorder: ["node:"],
  viewer: ["node:"],
  cli: ["node:", "commander"],
};

function restrict(folder, barredPath, packages = []) {
  const patterns = [
    { regex: barredPath, message: `${folder}/ may import only from the folders below it: see docs/architecture.md.` },
    { regex: `^(?!${["\\.", ...packages].join("|")})`, message: `${folder}/ may not depend on this.` },
  ];
  return { files: [`src/${folder}/**/*.ts`], rules: { "no-restricted-imports": ["error", { patterns }] } };
}

const importDirection = [
  ...LAYERS.flatMap((layer, height) =>
    layer.map((folder) => {
      const barred = LAYERS.slice(height)
        .flat()
        .filter((other) => other !== folder);
      return restrict(folder, `^(\\.\\./)+(${barred.join("|")})/`, PACKAGES[folder]);
    }),
  ),
  // This code runs in a page, and shares only the server's answers with the rest.
  restrict("viewer/page", "^\\.\\./(?!api$)", ["uplot"]),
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
