import { type Properties, setProperty } from "../../../base/support/objects";
import type { LooseRead, Pass } from "./pass";

/** Checks each key of a loose object, and reads its values into a new one. `depth` is what is left for those. */
export function readRecord(
  value: Properties,
  readKey: LooseRead,
  readValue: LooseRead,
  pass: Pass,
  depth: number,
): Properties {
  const record: Properties = {};
  for (const key of Object.keys(value)) {
    if (pass.isFull) break;
    pass.part(readKey, key, depth, key);
    setProperty(record, key, pass.part(readValue, value[key], depth, key));
  }
  return record;
}
