// Runs the property tests of all routes and of deltas again and again, with new seeds: node test/fuzz/routes.mjs [ROUNDS] [FIRST_SEED]
import { spawnSync } from "node:child_process";

const SEEDS_PER_ROUND = 200;
const [rounds = 20, first = Date.now() % 1e9] = process.argv.slice(2).map(Number);
const jest = ["node_modules/jest/bin/jest.js", "--selectProjects", "generated", "closures"];
for (let round = 0; round < rounds; round++) {
  const env = { ...process.env, FIRST_SEED: String(first + round * SEEDS_PER_ROUND) };
  const { status } = spawnSync(process.execPath, [...jest, "--testPathPatterns", "engine/routes|delta/oracle"], {
    env,
    stdio: "inherit",
  });
  if (status !== 0) throw new Error(`To see this again, run the test that failed with FIRST_SEED=${env.FIRST_SEED}.`);
}
