// Random documents for the tests of kept data: structs that share and hold each other, in programs of three ages.
// Values are plain data at every age, so a test can edit an old program's value and the newest program's alike.

const NEWEST = 2;

/**
 * `dice` is a seeded source. With `references` objects are used twice, and without conversions they form cycles too.
 * `isFor13` leaves out what release 1.3 cannot keep: lists of constants, and structs that hold themselves.
 */
function documents(d, { references = false, isLoose = false, isFor13 = false } = {}) {
  const converts = d.below(3) === 0;
  const since = () => d.pick([0, 0, 1, NEWEST]);
  const constantsAt = (age) => ["other", "a", "b", "c"].slice(0, 2 + age);
  const enumAt = (f, age) => f.enumOf(constantsAt(age).reverse(), { fallback: "other" });
  const copy = (value) => (Array.isArray(value) ? [...value] : { ...value });
  const structs = d.some(4, () => ({ variant: d.name("v"), since: since() }));
  const some = (depth, draw) => (depth > 3 || d.below(4) === 0 ? [] : d.some(3, draw));

  const leaves = [
    () => ({ isLeaf: true, schema: (f) => f.IntSchema, draw: () => d.below(1000) }),
    () => ({ isLeaf: true, schema: () => String, draw: () => d.name("s") }),
    () => ({ isConstant: true, schema: enumAt, draw: (age) => d.pick(constantsAt(age).slice(1)) }),
    !isFor13 &&
      (() => ({ schema: (f, age) => enumAt(f, age).array(), draw: (age) => some(0, () => d.pick(constantsAt(age))) })),
    () => ({ schema: (f) => f.AnySchema, draw: () => d.pick([null, 1.5, [1, { a: "b" }], { deep: { list: [] } }]) }),
  ].filter(Boolean);
  const object = (struct) => ({
    schema: (f, age, made) => () => made.get(struct),
    draw: (age, depth, used) => drawStruct(struct, age, depth, used),
    edit: (...args) => editStruct(struct, ...args),
  });
  const list = (item) => ({
    schema: (f, age, made) => f.arrayOf(item.schema(f, age, made)),
    draw: (age, depth, used) => some(depth, () => item.draw(age, depth + 1, used)),
    edit(value, newest, age, done) {
      if (done.has(value)) return;
      done.add(value);
      value.forEach((each, index) => item.edit(each, newest[index], age, done));
      const added = item.draw(age, 3, new Map());
      if (d.below(2)) [value, newest].forEach((items) => items.splice(0, 1, JSON.parse(JSON.stringify(added))));
      else [value, newest].forEach((items) => items.reverse());
    },
  });
  const orElse = (item, other, wrap) => ({
    schema: (f, age, made) => wrap(f, item.schema(f, age, made)),
    draw: (age, depth, used) => (depth > 3 || d.below(3) === 0 ? other : item.draw(age, depth + 1, used)),
    edit: (value, ...rest) => value !== other && item.edit(value, ...rest),
  });
  const variantsAt = (age) => structs.filter((struct, index) => index === 0 || struct.since <= age);
  const tagged = {
    schema: (f, age, made) => () => made.get(tagged),
    draw(age, depth, used) {
      const struct = d.pick(variantsAt(age));
      return { kind: struct.variant, ...drawFields(struct, age, depth, used) };
    },
    edit(value, newest, age, done) {
      const struct = structs.find(({ variant }) => variant === value.kind);
      if (struct) editStruct(struct, value, newest, age, done);
    },
  };
  const converted = (item) => ({
    ...item,
    schema: (f, age, made) =>
      f.arrayOf(item.schema(f, age, made)).map(
        (items) => items,
        (items) => copy(items),
      ),
    draw: list(item).draw,
    edit: list(item).edit,
  });
  const holders = [
    (item) => list(item),
    (item) => orElse(item, null, (f, schema) => f.nullable(schema)),
    (item) => (item === tagged ? list(item) : orElse(item, "text", (f, schema) => f.union(schema, String))),
    (item) => (converts ? converted(item) : list(list(item))),
  ];
  const anyItem = () => (d.below(3) ? object(d.pick(structs)) : tagged);
  function fieldType(later) {
    if (d.below(2) || (isFor13 && later.length === 0)) return d.pick(leaves)();
    return d.pick(holders)(isFor13 ? object(d.pick(later)) : anyItem());
  }
  for (const [index, struct] of structs.entries())
    struct.fields = [
      { name: d.name("f"), type: leaves[0](), since: 0 },
      ...d.some(4, () => ({ name: d.name("f"), type: fieldType(structs.slice(index + 1)), since: since() })),
    ];

  const fieldsAt = (struct, age) => struct.fields.filter((field) => field.since <= age);
  const drawFields = (struct, age, depth, used) =>
    Object.fromEntries(fieldsAt(struct, age).map(({ name, type }) => [name, type.draw(age, depth + 1, used)]));

  function drawStruct(struct, age, depth, used) {
    const earlier = used.get(struct) ?? used.set(struct, []).get(struct);
    // A kept key of an untyped value cannot point to an object that the program gets a typed copy of.
    if (references && !isLoose && earlier.length > 0 && d.below(3) === 0) return d.pick(earlier);
    const value = {};
    if (!converts) earlier.push(value);
    Object.assign(value, drawFields(struct, age, depth, used));
    if (converts) earlier.push(value);
    return value;
  }

  function editStruct(struct, value, newest, age, done) {
    if (done.has(value)) return;
    done.add(value);
    for (const { name, type } of fieldsAt(struct, age).filter((field) => field.name in value)) {
      if (type.edit) type.edit(value[name], newest[name], age, done);
      else if ((type.isLeaf || type.isConstant) && d.below(3) === 0) value[name] = newest[name] = type.draw(age);
    }
  }

  const root = d.below(2) ? list(anyItem()) : object(structs[0]);

  function typeAt(f, age) {
    const made = new Map();
    const fieldsOf = (struct) =>
      Object.fromEntries(
        fieldsAt(struct, age).map(({ name, type, since }) => {
          const schema = type.schema(f, age, made);
          return [name, since > 0 ? f.optionalKey(schema) : schema];
        }),
      );
    for (const struct of structs) made.set(struct, f.struct(fieldsOf(struct)));
    const variants = Object.fromEntries(variantsAt(age).map((struct) => [struct.variant, fieldsOf(struct)]));
    made.set(tagged, f.taggedUnion("kind", { ...variants, other: {} }, { fallback: "other" }));
    const schema = root.schema(f, age, made);
    return typeof schema === "function" ? schema() : schema;
  }

  return {
    typeAt,
    draw: () => root.draw(NEWEST, 0, new Map()),
    edit: (value, newest, age) => root.edit(value, newest, age, new Set()),
  };
}

module.exports = { documents, NEWEST };
