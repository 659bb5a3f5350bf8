// Random types and values go through every route, and all must give the same value or the same refusal.
import * as f from "fatewire";
import { dump, ROUTES } from "../support/generator/routes";
import { generate, NEWEST, programOf } from "../support/generator/types";
import { hex } from "../support/helpers";

// Each case declares classes, which slows the later ones, so `npm run fuzz` runs this again and again with other seeds.
const FIRST_SEED = Number(process.env.FIRST_SEED ?? 0);
const seeds = (count) => Array.from({ length: count }, (_, index) => FIRST_SEED + index);
/** More reads than any threshold at which code is generated. */
const HOT = 520;

function outcome(work) {
  try {
    return { value: work() };
  } catch (error) {
    if (error instanceof f.FatewireError && !error.cause) return { error };
    throw error;
  }
}

const isStatedRefusal = (route, { message }, features) =>
  route.lacks?.some((feature) => features.has(feature)) || (route.isJson && /would be (written|read) as/.test(message));

/** Sends the value by one route, and gives what arrives as text, or the side and the reason of a refusal. */
function send(route, value, from, to, { features, reads = 1 }) {
  const written = outcome(() => route.write(value, from));
  if (written.error) {
    if (/is unlucky/.test(written.error.message)) return "not written: a rule is broken";
    return isStatedRefusal(route, written.error, features) ? undefined : written.error.message;
  }
  const texts = new Set();
  for (let count = 0; count < reads; count++) {
    const read = outcome(() => route.read(written.value, to, from));
    if (count % 100 > 0 && count < reads - 1) continue;
    const { error } = read;
    // The result of a conversion is read only if it is valid as it stands.
    if (error && route.isUntyped && features.has("conversion") && from !== to) return undefined;
    texts.add(
      !error
        ? dumpFor(route, read.value)
        : /is unlucky/.test(error.message)
          ? "not read: a rule is broken"
          : error.message,
    );
  }
  return [...texts].join(" and later ");
}

const dumpFor = (route, value) => dump(value, { sharing: route.keepsSharing, sorted: route.sorts });

function expectOnEveryRoute(seed, routes, sendBy, expectedFor) {
  for (const [name, route] of routes) {
    const result = sendBy(route);
    if (result !== undefined) expect({ seed, name, result }).toEqual({ seed, name, result: expectedFor(route) });
  }
}

test("a valid value arrives unchanged, before and after code is generated", () => {
  for (const seed of seeds(100)) {
    const { root, draw, features } = generate(seed);
    const program = programOf(root, NEWEST);
    const value = program.real(draw(NEWEST).model);
    const reads = seed % 33 === 0 ? HOT : 1;
    expectOnEveryRoute(
      seed,
      Object.entries(ROUTES),
      (route) => send(route, value, program, program, { features, reads }),
      (route) => dumpFor(route, value),
    );

    for (const name of ["encode", "serialize", "references"]) {
      const [generated, closures] = [true, false].map((codegen) =>
        hex(ROUTES[name].write(value, program, { codegen })),
      );
      expect({ seed, name, generated }).toEqual({ seed, name, generated: closures });
    }
    expect(() =>
      f.deserialize(ROUTES.serialize.write(value, program), undefined, { registry: new f.SchemaRegistry() }),
    ).not.toThrow();
  }
});

test("objSize is the size of what encode writes", () => {
  for (const seed of seeds(100)) {
    const { root, draw } = generate(seed);
    // The methods of a schema look classes up in the default registry.
    const program = programOf(root, NEWEST, true, f.defaultRegistry);
    const value = program.real(draw(NEWEST).model);
    expect([seed, f.tuple(program.type).objSize([value])]).toEqual([seed, f.encode(value, program.type).length]);
  }
});

test("a value that breaks a rule is neither written nor read", () => {
  let broken = 0;
  for (const seed of seeds(160)) {
    const { root, draw, features } = generate(seed, { breaks: true });
    const { model, isBroken } = draw(NEWEST);
    if (!isBroken) continue;
    const [lax, strict] = [programOf(root, NEWEST, false), programOf(root, NEWEST)];
    const all = Object.entries(ROUTES);
    const reads = ++broken % 15 === 0 ? HOT : 1;
    expectOnEveryRoute(
      seed,
      all,
      (route) => send(route, lax.real(model), lax, strict, { features, reads }),
      () => "not read: a rule is broken",
    );
    expectOnEveryRoute(
      seed,
      all.filter(([, route]) => !route.isUntyped),
      (route) => send(route, strict.real(model), strict, strict, { features }),
      () => "not written: a rule is broken",
    );
  }
  expect(broken).toBeGreaterThan(20);
});

test.each([
  ["old data opens in a newer program", 0, NEWEST, true],
  ["new data opens in an older program", NEWEST, 0, false],
])("%s", (_, writerAge, readerAge, migrates) => {
  for (const seed of seeds(60)) {
    const { root, draw, features } = generate(seed, { evolves: true, migrates });
    const [from, to] = [programOf(root, writerAge), programOf(root, readerAge)];
    const { model } = draw(writerAge);
    const routes = Object.entries(ROUTES).filter(
      ([, route]) => route.evolves !== false && !(route.hidesTags && features.has("constant")),
    );
    const reads = seed % 33 === 0 ? HOT : 1;
    expectOnEveryRoute(
      seed,
      routes,
      (route) => send(route, from.real(model), from, to, { features, reads }),
      (route) => dumpFor(route, to.real(model)),
    );
  }
});

test.each(["serialize", "references", "history", "stream", "jsonCodec"])(
  "older programs edit new data by %s, and only their edits differ",
  (name) => {
    const route = ROUTES[name];
    const keep = { unknownFields: "keep" };
    let changed = 0;
    for (const seed of seeds(route.keepsSharing ? 60 : 30)) {
      const { root, draw, features } = generate(seed, { evolves: true, shares: route.keepsSharing === true });
      const programs = [0, 1, NEWEST].map((age) => programOf(root, age));
      const { model } = draw(NEWEST);
      let writer = programs[NEWEST];
      const before = dumpFor(route, writer.real(model));
      const write = (value, program, options?) => {
        const { value: written, error } = outcome(() => route.write(value, program, options));
        if (error && !isStatedRefusal(route, error, features)) throw new Error(`Seed ${seed}: ${error.message}`);
        return written;
      };
      let stored = write(writer.real(model), writer);
      for (const program of [0, 1, 0, NEWEST].map((age) => programs[age])) {
        if (stored === undefined) break;
        const { value, error } = outcome(() => route.read(stored, program, writer, keep));
        const seen = error?.message ?? dumpFor(route, value);
        expect({ seed, age: program.age, seen }).toEqual({
          seed,
          age: program.age,
          seen: dumpFor(route, program.real(model)),
        });
        if (program.age === NEWEST) break;
        root.edit?.(model, value, program);
        [stored, writer] = [write(value, program, route.isJson ? keep : undefined), program];
      }
      changed += Number(stored !== undefined && dumpFor(route, programs[NEWEST].real(model)) !== before);
    }
    expect(changed).toBeGreaterThan(5);
  },
);
