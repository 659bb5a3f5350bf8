import { jsonCodec } from "fatewire/json";

const inputOf = (input) => (typeof input === "string" ? new URLSearchParams(input) : input);

/** Reads a query string, or any other input as it is, under `coerce: "form"`. */
export function readForm(type, input, options = {}) {
  return jsonCodec(type, { coerce: "form", ...options }).fromJson(inputOf(input));
}

/** The issues of a form as `path: message`, sorted. */
export function formIssues(type, input, options = {}) {
  const { issues = [] } = jsonCodec(type, { coerce: "form", ...options })["~standard"].validate(inputOf(input));
  return issues.map(({ path, message }) => `${path.join(".")}: ${message}`).sort();
}

export function formData(...entries) {
  const data = new FormData();
  for (const [key, value] of entries) data.append(key, value);
  return data;
}
