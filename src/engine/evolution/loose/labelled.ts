import type { Properties } from "../../../base/support/objects";
import { labelIndex } from "../../codec/variants/choice";
import type { LooseRead } from "./pass";

export function labelledReader(labels: readonly string[], readers: readonly LooseRead[]): LooseRead {
  return (value, pass, depth) => {
    const index = labelIndex(labels, value);
    if (index < 0) return pass.expected(labels.map((label) => `{ ${label} }`).join(" or "), value);
    return { [labels[index]]: pass.part(readers[index], (value as Properties)[labels[index]], depth, labels[index]) };
  };
}
