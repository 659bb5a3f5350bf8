// npm run fuzz -- [CASES] [FIRST_SEED]
import { fuzzOnce } from "./fuzz.mjs";

const [cases = 500_000, first = Date.now() % 1e9] = process.argv.slice(2).map(Number);
let refused = 0;
for (let seed = first; seed < first + cases; seed++) refused += fuzzOnce(seed);
console.log(`${cases} cases from seed ${first}: ${cases - refused} read, ${refused} refused, no other outcome.`);
