import { jsonCodec } from "fatewire/json";

/** The path and the code of each issue that the codec finds, sorted. */
export function issuesOf(json, type, options?) {
  const { issues = [] } = jsonCodec(type, options)["~standard"].validate(json);
  return issues.map(({ path, code }) => `${path.join(".")} ${code}`).sort();
}
