// One generator of types for all property tests. It draws a type as it is in programs of three ages, and values for it.
//
// A drawn type has `schema(program)`, `draw(age)`, which gives the model of a value that a program of that age could
// make, and `real(model, program)`, which gives the value as that program must see it. Those that hold objects also have
// `edit(model, value, program)`, which changes a model and its value alike. A model that is used twice is one object.
import * as f from "fatewire";
import { define, make } from "../helpers";
import { dice } from "./dice";
import { copy, LEAVES, RULED_LEAVES } from "./leaves";

export const NEWEST = 2;
const ODD_NAMES = ["toString", 'a"\\\n', "${x}", "*/", "\u2028", "7"];
const memo = (map, key, work) => (map.has(key) || map.set(key, work()), map.get(key));

/** A program has its own classes. One that is not strict lacks the rules, and so can write what breaks them. */
export function programOf(root, age, isStrict = true, registry = new f.SchemaRegistry()) {
  const program = { age, isStrict, registry, made: new Map(), objects: new Map() };
  const real = (model) => ((program.objects = new Map()), root.real(model, program));
  return Object.assign(program, { type: root.schema(program), real });
}

/**
 * `evolves` adds fields, constants, variants and subclasses with age, and `migrates` renames and converts as well.
 * `breaks` lets one value break a rule, and `shares` uses objects twice.
 */
export function generate(seed, { evolves = false, migrates = false, breaks = false, shares = true } = {}) {
  const d = dice(seed);
  const features = new Set();
  const state = { isBroken: false, mayBreak: false };
  const since = () => (evolves && d.below(2) ? 1 + d.below(NEWEST) : 0);
  const object = (model, program, work) => memo(program.objects, model, work);
  const ownClass = (program, name, fields, options) => {
    const Class = define(name, fields, options);
    program.registry.schemaOfClass(Class);
    return Class;
  };

  function leaf() {
    const [schema, values, feature] = d.pick(LEAVES);
    features.add(feature);
    return {
      isLeaf: true,
      isConstant: feature === "constant",
      schema: () => schema,
      draw: () => d.pick(values),
      real: copy,
    };
  }

  function ruled() {
    const [schema, withRule, good, bad, feature] = d.pick(RULED_LEAVES);
    features.add(feature);
    const strict = withRule(schema);
    const draw = () =>
      state.mayBreak && !state.isBroken && d.below(2) ? ((state.isBroken = true), bad) : d.pick(good);
    return { isLeaf: true, schema: ({ isStrict }) => (isStrict ? strict : schema), draw, real: copy };
  }

  function migrated() {
    const Labels = f.arrayOf(String).migrate(f.StringSchema, (text) => text.split(","));
    return {
      schema: ({ age }) => (age > 0 ? Labels : f.StringSchema),
      draw: () => d.pick(["a", "a,b"]),
      real: (text, { age }) => (age > 0 ? text.split(",") : text),
    };
  }

  function growingEnum() {
    const names = ["other", "a", "b", "c"];
    const known = (age) => names.slice(0, evolves ? 2 + age : undefined);
    return {
      isLeaf: true,
      schema: ({ age }) => f.enumOf(known(age).reverse(), { fallback: "other" }),
      draw: (age) => d.pick(known(age).slice(1)),
      real: (name, { age }) => (known(age).includes(name) ? name : "other"),
    };
  }

  /** The fields of a struct or a class. The first is always there, and so is a constant that acts as a tag. */
  function fieldList(depth, oldest = 0, { isVariant = false } = {}) {
    const oddName = d.below(6) === 0 && d.pick(ODD_NAMES);
    const drawn = d.some(3, () => (d.below(6) ? type(depth + 1) : growingEnum()));
    const fields = drawn.map((fieldType, index) => {
      const field = {
        name: (index === 0 && depth > 0 && oddName) || d.name("f"),
        type: fieldType,
        since: index > 0 && !(isVariant && fieldType.isConstant) ? since() : 0,
      };
      if (field.since > oldest && d.below(2)) return { ...field, initial: fieldType.draw(field.since) };
      if (field.since > oldest || d.below(6) === 0)
        return { ...field, type: absent(fieldType, f.optionalKey, undefined), omits: true };
      return migrates && d.below(4) === 0 ? { ...field, renamed: d.name("r") } : field;
    });
    return fieldsOf(fields);
  }

  function fieldsOf(fields) {
    const at = (age) => fields.filter((field) => field.since <= age);
    const keyOf = (field, { age }) => (age > 0 && field.renamed) || field.name;
    const byKey = (program, pick) =>
      Object.fromEntries(at(program.age).map((field) => [keyOf(field, program), pick(field)]));
    const initial = (field, program) => field.type.real(field.initial, { ...program, objects: new Map() });
    return {
      fields,
      schemas: (program) => byKey(program, (field) => field.type.schema(program)),
      options: (program) =>
        byKey(program, (field) => ({
          aliases: [field.name],
          default: "initial" in field ? memo(program.made, field, () => () => initial(field, program)) : undefined,
        })),
      draw: (age) => new Map(at(age).map((field) => [field, field.type.draw(age)])),
      real(parts, program) {
        const partOf = (field) =>
          parts.has(field)
            ? field.type.real(parts.get(field), program)
            : "initial" in field
              ? initial(field, program)
              : undefined;
        const entries = at(program.age).map((field) => [keyOf(field, program), partOf(field), field]);
        return Object.fromEntries(entries.filter(([, part, { omits }]) => part !== undefined || !omits));
      },
      edit(parts, value, program) {
        for (const field of at(program.age).filter((each) => parts.has(each))) {
          if (!field.type.isLeaf) field.type.edit?.(parts.get(field), value[field.name], program);
          else if (d.below(3) === 0)
            value[field.name] = field.type.real(parts.set(field, field.type.draw(program.age)).get(field), program);
        }
      },
    };
  }

  const specsOf = (list, program) => {
    const options = list.options(program);
    return Object.fromEntries(
      Object.entries(list.schemas(program)).map(([key, schema]) => [key, [schema, options[key]]]),
    );
  };

  function absent(inner, wrap, nothing) {
    features.add("optional");
    return {
      schema: (program) => wrap(inner.schema(program)),
      draw: (age) => (d.below(4) ? { inner: inner.draw(age) } : {}),
      real: (model, program) => ("inner" in model ? inner.real(model.inner, program) : nothing),
      edit: (model, value, program) => "inner" in model && inner.edit?.(model.inner, value, program),
    };
  }

  const itemsOf = (item, age) => {
    const items = d.below(6) ? d.some(3, () => item.draw(age)) : [];
    return shares && items.length > 0 && d.below(3) === 0 ? [...items, items[0]] : items;
  };

  function array(item) {
    return {
      schema: (program) => f.arrayOf(item.schema(program)),
      draw: (age) => itemsOf(item, age),
      real: (items, program) => object(items, program, () => items.map((each) => item.real(each, program))),
      edit(items, value, program) {
        items.forEach((each, index) => item.edit?.(each, value[index], program));
        const added = item.draw(program.age);
        const change = d.pick([
          (list) => list.reverse(),
          (list) => list.pop(),
          (list) => list.unshift(list === items ? added : item.real(added, program)),
          (list) => list.push(list === items ? added : item.real(added, program)),
        ]);
        [items, value].forEach(change);
      },
    };
  }

  /** A type whose value is made from those of a list of others, and that is not edited. */
  const composite = (schema, drawParts, build) => ({
    schema,
    draw: drawParts,
    real: (parts, program) =>
      object(parts, program, () =>
        build(
          parts.map(([part, model]) => part.real(model, program)),
          parts,
        ),
      ),
  });
  const drawEach = (types) => (age) => types.map((each) => [each, each.draw(age)]);
  const upToTwo = (item) => (age) => drawEach([item, item].slice(d.below(3)))(age);

  function struct(list) {
    return {
      schema: (program) => f.struct(list.schemas(program), list.options(program)),
      draw: list.draw,
      real: (parts, program) => object(parts, program, () => list.real(parts, program)),
      edit: list.edit,
    };
  }

  function instance(list, how = d.pick(["plain", "typed", "create"])) {
    const name = d.name("C");
    const classIn = (program) =>
      memo(program.made, name, () => {
        const create = how === "create" ? (fields) => make(Class, { ...fields }) : undefined;
        const Class = ownClass(program, name, specsOf(list, program), { typed: how === "typed", create });
        return Class;
      });
    features.add("class");
    return {
      ...struct(list),
      schema: classIn,
      real: (parts, program) => object(parts, program, () => make(classIn(program), list.real(parts, program))),
    };
  }

  function overridden(inner) {
    const name = d.name("O");
    const isCustom = d.below(2) === 0;
    const classIn = (program) =>
      memo(program.made, name, () => {
        const Class = { [name]: class {} }[name];
        const [schema, build] = [f.tuple(inner.schema(program)), (part) => make(Class, { part })];
        const override = isCustom
          ? new f.CustomStructSchema(
              name,
              ["part"],
              [inner.schema(program)],
              ({ part }) => [part],
              ([part]) => build(part),
            )
          : schema.map(
              ([part]) => build(part),
              ({ part }) => [part],
            );
        program.registry.registerSchema(Class, override);
        return Class;
      });
    features.add("class");
    const real = (model, program) =>
      object(model, program, () => make(classIn(program), { part: inner.real(model.part, program) }));
    return { schema: classIn, draw: (age) => ({ part: inner.draw(age) }), real };
  }

  /** Variants or subclasses, of which the later ones come with age. A program that lacks one sees the fallback. */
  function choice(depth, common, schema, build) {
    const variants = d.some(3, () => d.name("V")).map((name, index) => ({ name, since: index > 0 ? since() : 0 }));
    for (const variant of variants) variant.list = fieldList(depth + 1, variant.since);
    const known = (age) => variants.filter((variant) => variant.since <= age);
    return {
      schema: (program) => schema(known(program.age), program),
      draw(age) {
        const variant = d.pick(known(age));
        return { variant, common: common.draw(age), own: variant.list.draw(age) };
      },
      real: (model, program) =>
        object(model, program, () => {
          const variant = model.variant.since <= program.age ? model.variant : undefined;
          return build(
            variant,
            { ...common.real(model.common, program), ...variant?.list.real(model.own, program) },
            program,
          );
        }),
      edit(model, value, program) {
        common.edit(model.common, value, program);
        if (model.variant.since <= program.age) model.variant.list.edit(model.own, value, program);
      },
    };
  }

  function tagged(depth) {
    features.add("constant");
    const schema = (variants, program) => {
      const structs = variants.map(({ name, list }) => [name, struct(list).schema(program)]);
      return f.taggedUnion("kind", { ...Object.fromEntries(structs), other: {} }, { fallback: "other" });
    };
    return choice(depth, fieldsOf([]), schema, (variant, parts) => ({ ...parts, kind: variant?.name ?? "other" }));
  }

  function family(depth) {
    const [name, common] = [
      d.name("B"),
      fieldsOf([{ name: d.name("f"), type: d.pick([leaf, ruled, growingEnum])(), since: 0 }]),
    ];
    const classIn = (variant, program) =>
      memo(program.made, variant?.name ?? name, () =>
        variant
          ? ownClass(program, variant.name, specsOf(variant.list, program), { Base: classIn(undefined, program) })
          : ownClass(program, name, specsOf(common, program), { fallback: true, typed: true }),
      );
    features.add("class").add("family");
    const schema = (variants, program) => (
      variants.forEach((variant) => classIn(variant, program)),
      classIn(undefined, program)
    );
    return choice(depth, common, schema, (variant, parts, program) => make(classIn(variant, program), parts));
  }

  function union(variants) {
    features.add("union");
    return {
      schema: (program) => f.union(...variants.map((variant) => variant.schema(program))),
      draw: (age) => drawEach([d.pick(variants)])(age)[0],
      real: ([variant, model], program) => variant.real(model, program),
      edit: ([variant, model], value, program) => variant.edit?.(model, value, program),
    };
  }

  /** One object in two places, of which the first has no rules. */
  function twice(inner) {
    const second = { name: "second", type: absent(inner, f.optionalKey, undefined), since: since(), omits: true };
    // A program has each class and each recursive type only once, so those keep their rules in both places.
    const isOneOfAKind = features.has("class") || features.has("recursive");
    const lax = {
      ...inner,
      schema: (program) => inner.schema(isOneOfAKind ? program : { ...program, isStrict: false }),
    };
    const first = { name: "first", type: lax, since: 0 };
    const draw = (age) => {
      const model = inner.draw(age);
      return new Map([
        [first, model],
        ...(second.since <= age ? [[second, { inner: shares ? model : inner.draw(age) }]] : []),
      ]);
    };
    return { ...struct(fieldsOf([first, second])), draw };
  }

  function tree(item) {
    features.add("recursive");
    const self = {
      schema: (program) => memo(program.made, self, () => () => node.schema(program)),
      real: (...args) => node.real(...args),
      edit: (...args) => node.edit(...args),
    };
    let levels = 0;
    self.draw = (age) => {
      const parts = new Map([
        [fields[0], item.draw(age)],
        [fields[1], ++levels < 3 && d.below(2) ? [self.draw(age)] : []],
      ]);
      return (levels--, parts);
    };
    const fields = [
      { name: "item", type: item, since: 0 },
      { name: "below", type: array(self), since: 0 },
    ];
    const plain = struct(fieldsOf(fields));
    const node = {
      ...plain,
      schema: (program) => memo(program.made, node, () => plain.schema(program)),
      draw: self.draw,
    };
    return node;
  }

  function view(inner) {
    const whole = (program) => f.struct({ shown: inner.schema(program), secret: String });
    return composite(
      (program) => f.omit(whole(program), ["secret"]),
      drawEach([inner]),
      ([shown]) => ({ shown }),
    );
  }

  function type(depth) {
    if (depth > 2 || (depth > 0 && d.below(4) === 0)) return d.pick([leaf, leaf, ruled, migrates ? migrated : leaf])();
    const inner = () => type(depth + 1);
    const of =
      (wrap, ...types) =>
      (program) =>
        wrap(...types.map((each) => each.schema(program)));
    const holder = () =>
      d.pick([() => struct(fieldList(depth + 1)), () => instance(fieldList(depth + 1)), () => array(inner())])();
    const record = (options?) => struct(fieldList(depth, 0, options));
    return d.pick([
      () => array(inner()),
      () => array(record()),
      () => absent(inner(), f.nullable, null),
      () => absent(inner(), f.optional, undefined),
      record,
      () => instance(fieldList(depth)),
      () => array(tagged(depth)),
      () => array(family(depth)),
      () => d.pick([tagged, family])(depth),
      () =>
        array(
          union([
            record({ isVariant: true }),
            instance(fieldList(depth)),
            { schema: () => String, draw: () => "text", real: copy },
          ]),
        ),
      () => twice(holder()),
      () => tree(inner()),
      () => overridden(inner()),
      (item = record()) => composite(of(f.setOf, item), upToTwo(item), (items) => new Set(items)),
      (item = inner()) =>
        composite(
          of((value) => f.mapOf(f.IntSchema, value), item),
          upToTwo(item),
          (items) => new Map(items.entries()),
        ),
      (item = inner()) =>
        composite(of(f.recordOf, item), upToTwo(item), (items) =>
          Object.fromEntries(items.map((each, index) => [ODD_NAMES[index], each])),
        ),
      (a = inner(), b = inner()) => composite(of(f.pair, a, b), drawEach([a, b]), (items) => items),
      (a = inner(), b = inner()) =>
        composite(
          of(f.either, a, b),
          (age) => drawEach([d.pick([a, b])])(age),
          ([part], [[side]]) => ({ [side === a ? "left" : "right"]: part }),
        ),
      (item = array(inner())) => (
        features.add("conversion"),
        composite(
          (program) => item.schema(program).map(wrapped, unwrapped),
          drawEach([item]),
          ([base]) => wrapped(base),
        )
      ),
      () => (evolves ? record() : view(inner())),
    ])();
  }

  const root = type(0);
  const draw = (age) => {
    Object.assign(state, { isBroken: false, mayBreak: breaks });
    const model = root.draw(age);
    state.mayBreak = false;
    return { model, isBroken: state.isBroken };
  };
  return { root, draw, features };
}

const wrapped = (base) => ({ wrapped: base });
const unwrapped = (value) => value.wrapped;
