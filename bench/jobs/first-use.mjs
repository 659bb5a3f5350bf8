import { decode, encode } from "../../dist/index.js";
import { otherClass, useOtherClasses } from "../contenders/fatewire.mjs";
import { kept, median } from "../timing.mjs";

/** Deriving, compiling, encoding and decoding a 20-field class for the first time, in a warm process. */
export default function firstUse() {
  useOtherClasses();
  const times = Array.from({ length: 31 }, (_, seed) => {
    const [Class, instance] = otherClass(1000 + seed, 20);
    const start = performance.now();
    kept[0] = decode(encode(instance, Class), Class);
    return performance.now() - start;
  });
  return { facts: { milliseconds: median(times) } };
}
