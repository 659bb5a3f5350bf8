// The tests start hundreds of processes and use no TLS. Loading extra certificates slows each one's start.
delete process.env.NODE_EXTRA_CA_CERTS;

const common = {
  testEnvironment: "node",
  setupFilesAfterEnv: ["<rootDir>/test/support/stack-traces.ts"],
  transform: { "\\.ts$": ["ts-jest", { tsconfig: "test/tsconfig.json" }] },
  moduleNameMapper: process.argv.includes("--coverage")
    ? {
        "^fatewire$": "<rootDir>/src/entries/index.ts",
        "^fatewire/(json|log|node|delta)$": "<rootDir>/src/entries/$1.ts",
      }
    : { "^fatewire(/json|/log|/node|/delta)?$": "<rootDir>/build/test/fatewire.cjs" },
  modulePathIgnorePatterns: ["<rootDir>/(build/(?!test/)|bench/)"],
  // Looking a global up is slow inside Jest's sandbox, and the library's hot paths use these.
  sandboxInjectedGlobals: [
    "Array",
    "BigInt",
    "JSON",
    "Map",
    "Math",
    "Number",
    "Object",
    "Reflect",
    "Set",
    "String",
    "Uint8Array",
  ],
};
const built = ["<rootDir>/test/tools/cli/*.test.ts", "<rootDir>/test/project/*.test.ts"];
const behaviour = ["<rootDir>/test/!(tools|project)/**/*.test.ts", "<rootDir>/test/tools/!(cli)/*.test.ts"];

// These run once, because the back end makes no difference to them.
const once = [
  // They test what lies below, beside or around the readers and writers.
  "base/bytes/bytes",
  "formats/history/(enum-values|json-contracts|lock-keywords|lock-rules)",
  "formats/json/(codec-schema|named-schemas)",
  "node/[^/]+",
  "tools/.+",
  // They choose their back ends themselves.
  "formats/history/json-agreement",
  "formats/json/(fast-paths|json-schema)",
].map((pattern) => `/test/${pattern}\\.test\\.ts$`);

export default {
  globalSetup: "<rootDir>/test/support/bundle.mjs",
  testTimeout: 60_000,
  // Jest leaves one core idle by default, which on two cores is half of them.
  maxWorkers: "100%",
  // The command and the page are tested as real processes, which coverage does not see.
  collectCoverageFrom: ["src/**/*.ts", "!src/tools/(cli|viewer/page)/**"],
  coverageReporters: ["text-summary", "html", "json"],
  // A worker that has grown large is slow to start processes, so it is replaced.
  workerIdleMemoryLimit: "350MB",
  projects: [
    { ...common, displayName: "generated", testMatch: behaviour },
    {
      ...common,
      displayName: "closures",
      testMatch: behaviour,
      testPathIgnorePatterns: once,
      setupFiles: ["<rootDir>/test/support/closures.ts"],
    },
    // These run the built package in processes of their own.
    { ...common, displayName: "built", testMatch: built },
  ],
};
