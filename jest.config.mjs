const common = {
  testEnvironment: "node",
  transform: { "\\.ts$": ["ts-jest", { tsconfig: "test/tsconfig.json" }] },
  moduleNameMapper: { "^fatewire$": "<rootDir>/src/index.ts", "^fatewire/(log|node)$": "<rootDir>/src/$1/index.ts" },
  modulePathIgnorePatterns: ["<rootDir>/(build|bench)/"],
};
const behaviour = ["<rootDir>/test/(bytes|schema|reflect|codec|stream|compound|log|node)/*.test.ts"];

export default {
  testTimeout: 60_000,
  projects: [
    { ...common, displayName: "generated", testMatch: behaviour },
    { ...common, displayName: "closures", testMatch: behaviour, setupFiles: ["<rootDir>/test/support/closures.ts"] },
    // These run the built package in processes of their own.
    { ...common, displayName: "built", testMatch: ["<rootDir>/test/(cli|project)/*.test.ts"] },
  ],
};
