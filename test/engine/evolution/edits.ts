// A model of types, of edits to them, and of what a stored value must become. It shares no code with the library.

const LEAVES = ["short", "int", "long", "double", "string", "scaled"];
const field = (d, depth) => ({ name: d.name("f"), type: drawType(d, depth + 1) });
const fields = (d, depth) => d.some(3, () => field(d, depth));

export function drawType(d, depth = 0) {
  const kind =
    depth > 2
      ? "leaf"
      : d.pick([
          "leaf",
          "enum",
          "array",
          "nullable",
          "struct",
          "class",
          "custom",
          "tagged",
          "tagged",
          "family",
          "classes",
        ]);
  if (kind === "leaf")
    return depth > 0 && d.below(8) === 0 ? { kind: "constant", value: d.name("c") } : { kind: d.pick(LEAVES) };
  if (kind === "enum") return { kind, names: d.some(3, () => d.name("e")) };
  if (kind === "array" || kind === "nullable") return { kind, of: drawType(d, depth + 1) };
  if (["struct", "class", "custom"].includes(kind)) return { kind, name: d.name("C"), fields: fields(d, depth) };
  // Variants often have the same fields, so that only their identity tells them apart.
  const common = fields(d, depth);
  const variants = d.some(3, () => ({
    name: d.name("V"),
    fields: d.below(2) ? structuredClone(common) : fields(d, depth),
  }));
  return { kind, name: d.name("U"), variants };
}

/** A value as plain data: an object has its variant under `is`, and its fields in `parts`. */
export function drawValue(d, type) {
  const parts = (holder) => Object.fromEntries(holder.fields.map((each) => [each.name, drawValue(d, each.type)]));
  if (type.kind === "constant") return type.value;
  if (type.kind === "string") return d.pick(["", "007", "é"]);
  if (type.kind === "enum") return d.pick(type.names);
  if (type.kind === "array") return d.some(2, () => drawValue(d, type.of));
  if (type.kind === "nullable") return d.below(4) ? drawValue(d, type.of) : null;
  if (type.fields) return { is: type.name, parts: parts(type) };
  if (!type.variants) return d.below(200) - 100;
  const variant = d.pick(type.variants);
  return { is: variant.name, parts: parts(variant) };
}

function nodesOf(type) {
  const holders = type.variants ?? (type.fields ? [type] : []);
  return [
    type,
    ...(type.of ? nodesOf(type.of) : []),
    ...holders.flatMap((holder) => holder.fields.flatMap((each) => nodesOf(each.type))),
  ];
}

/** Changes one place in the type. Returns whether the manual promises that all old data still opens. */
export function edit(d, root) {
  const node = d.pick(nodesOf(root));
  const holder = node.variants ? d.pick(node.variants) : node;
  const list = node.variants ?? node.names;
  const edits = [];
  const allowed = (change) => edits.push(() => (change(), true));
  const risky = (change) => edits.push(() => (change(), false));
  allowed(() => {
    const inner = { ...node };
    for (const key of Object.keys(node)) delete node[key];
    Object.assign(node, inner.kind === "nullable" ? inner : { kind: "nullable", of: inner });
  });
  const wider = { short: ["int", "long", "double"], int: ["long", "double"] }[node.kind];
  if (wider) allowed(() => (node.kind = d.pick(wider)));
  if (LEAVES.includes(node.kind) && node.kind !== "scaled") risky(() => (node.kind = d.pick(LEAVES.slice(0, -1))));
  if (node.kind === "constant") risky(() => (node.value = d.name("c")));
  if (list) {
    allowed(() => list.reverse());
    allowed(() =>
      list.unshift(node.names ? d.name("e") : { name: d.name("V"), fields: structuredClone(holder.fields) }),
    );
    if (list.length > 1) risky(() => list.splice(d.below(list.length), 1));
  }
  if (node.variants) risky(() => (holder.name = d.name("V")));
  if (holder.fields) {
    const added = { name: d.name("f"), type: { kind: "nullable", of: { kind: "int" } } };
    allowed(() => (node.variants ?? [node]).forEach((each) => each.fields.push(structuredClone(added))));
    risky(() => holder.fields.push(field(d, 3)));
    // A nameless struct must keep one of its fields.
    if (holder.fields.length > 1)
      (node.kind === "struct" ? risky : allowed)(() => holder.fields.splice(d.below(holder.fields.length), 1));
    if (node.kind === "custom") allowed(() => holder.fields.reverse());
    else allowed(() => Object.assign(d.pick(holder.fields), { renamed: d.name("r") }));
  }
  return d.pick(edits)();
}

/** The model's value for old data under the new type. It throws where there is no right one. */
export function evolve(value, before, after) {
  const need = (holds) => {
    if (!holds) throw new RangeError("no right value");
  };
  if (before.kind === "nullable" && value === null) return (need(after.kind === "nullable"), null);
  if (before.kind === "nullable") return evolve(value, before.of, after);
  if (after.kind === "nullable") return evolve(value, before, after.of);
  if (after.kind === "array") return value.map((item) => evolve(item, before.of, after.of));
  if (after.kind === "enum") return (need(after.names.includes(value)), value);
  if (after.kind === "constant") return (need(after.value === value), value);
  if (!after.fields && !after.variants) return (need((after.kind === "string") === (before.kind === "string")), value);
  const [old, now] = [before, after].map((type) => (type.variants ?? [type]).find(({ name }) => name === value.is));
  need(now);
  const parts = now.fields.map(({ name, type }) => {
    const stored = old.fields.find((each) => each.name === name);
    need(stored || type.kind === "nullable");
    return [name, stored ? evolve(value.parts[name], stored.type, type) : null];
  });
  return { is: value.is, parts: Object.fromEntries(parts) };
}
