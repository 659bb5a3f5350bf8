import { ByteWriter } from "../../../base/bytes/writer";
import type { FatewireError } from "../../../base/errors/errors";
import { explainEncode } from "../../../base/errors/path";
import type { Declared } from "../../shape/declared";
import { fixedClosures } from "../closures/compiler";

/** The error that writing the value as this shape would give, if any. */
export function misfitOf(shape: Declared, value: unknown, root = "value"): FatewireError | undefined {
  const scratch = new ByteWriter();
  try {
    fixedClosures.writerOf(shape)(scratch, value, scratch.limits.maxDepth);
    return undefined;
  } catch (thrown) {
    return explainEncode(thrown, root);
  }
}
