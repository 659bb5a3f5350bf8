// With `unknownFields: "keep"`, an object carries what its reader did not know under one of these keys. Spreading and
// Immer copy an enumerable symbol key along with the object, while `Object.keys` and `JSON.stringify` pass over it.

export const KEPT_BYTES: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.kept");
export const KEPT_JSON: unique symbol = /* @__PURE__ */ Symbol.for("fatewire.keptJson");
