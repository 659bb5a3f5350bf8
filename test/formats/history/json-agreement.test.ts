import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { generate, NEWEST, programOf } from "../../support/generator/types";
import { codecChange, jsonFor, programFor } from "./json-changes";

/** Set `FATEWIRE_SEED` to draw other changes, and to print the counts. */
const FIRST_SEED = Number(process.env.FATEWIRE_SEED ?? 0);
const CHANGES = 200;
const DRAWS = 60;

const REFUSED = Symbol("refused");
function attempt(work) {
  try {
    return work();
  } catch (error) {
    if (error instanceof f.FatewireError) return REFUSED;
    throw error;
  }
}

function readWith(codec, json) {
  const { value, issues } = codec["~standard"].validate(json);
  return issues ? REFUSED : value;
}

const stem = (name) => String(name).replace(/_2$/, "");
const isRecord = (value) => Object.prototype.toString.call(value) === "[object Object]";
const byStem = (object) => new Map(Object.entries(object).map(([key, item]) => [stem(key), item]));

/**
 * Whether what was read is what was meant, up to widening, aliases and migrations. A reader may add fields. An old
 * reader may also skip new ones, and take a fallback for what `isNew` says that it has not heard of.
 */
function isSame(meant, read, isNew?) {
  if (read === REFUSED) return false;
  if (isRecord(read) && "migrated" in read && !(isRecord(meant) && "migrated" in meant))
    return isSame(meant, read.migrated, isNew);
  if (Object.is(meant, read) || isNew?.(meant)) return true;
  if (typeof read === "string") return (typeof meant === "string" || read.endsWith("_2")) && stem(meant) === stem(read);
  // A float was rounded when it was read, and a double is not.
  if ([meant, read].every((each) => /number|bigint/.test(typeof each)))
    return meant == read || meant === Math.fround(Number(read));
  if (Object(meant) !== meant || Object(read) !== read) return false;
  if (!isRecord(meant) || !isRecord(read)) {
    if (meant.constructor !== read.constructor) return false;
    if (meant instanceof Date) return +meant === +read;
    const [ours, theirs] = [[...meant], [...read]];
    return ours.length <= theirs.length && ours.every((item, index) => isSame(item, theirs[index], isNew));
  }
  const [ours, theirs] = [byStem(meant), byStem(read)];
  if (isNew && [meant.constructor.name, meant.kind].some(isNew)) return true;
  return [...ours].every(([key, item]) =>
    isNew && !theirs.has(key) ? isNew(key) || item === undefined : isSame(item, theirs.get(key), isNew),
  );
}

/** Copies a value without the fields that its JSON has no key for, as those come from the class and not from the sender. */
function withoutFields(description, leftOut) {
  const hidden = new Set();
  JSON.stringify(description, (_, part) => (leftOut.includes(part?.json) && hidden.add(part.property), part));
  const copy = (part) => {
    if (Array.isArray(part)) return part.map(copy);
    if (part instanceof Map) return new Map([...part].map(copy));
    if (!isRecord(part)) return part;
    const entries = Object.entries(part).filter(([key]) => !hidden.has(key));
    return Object.assign(
      Object.create(Object.getPrototypeOf(part)),
      Object.fromEntries(entries.map(([key, item]) => [key, copy(item)])),
    );
  };
  return copy;
}

const notRead = (access) => ["hidden", { both: "", client: "writeOnly" }[access] ?? "readOnly"];
const notWritten = (access) => ["hidden", { both: "", client: "readOnly" }[access] ?? "writeOnly"];

/** Old input that today's codec refuses or misreads, if the draws find some. */
function brokenInput({ before, d }, oldCodec, todaysCodec) {
  const [old, today] = [oldCodec(), todaysCodec()];
  const [schema, carried] = [old.jsonSchema(), withoutFields(before, notRead(before.options.access))];
  for (let draw = 0; draw < DRAWS; draw++) {
    const json = jsonFor(schema, d, before.options.coerce);
    const meant = readWith(old, json);
    if (meant === REFUSED) continue;
    const read = readWith(today, json);
    if (!isSame(carried(meant), read)) return { json, meant, read };
  }
}

/** Output of today's that an old client refuses or misreads, if the draws find some. */
function brokenOutput({ before, after, d }, oldCodec, todaysCodec) {
  const [source, today] = [todaysCodec({ access: "both", coerce: false }), todaysCodec()];
  const client = oldCodec({
    coerce: false,
    access: { client: "server", both: "both" }[before.options.access] ?? "client",
  });
  const [schema, oldText] = [source.jsonSchema(), JSON.stringify(before)];
  const carried = [before, after].map((each) => withoutFields(each, notWritten(each.options.access)));
  const todaysText = JSON.stringify(after);
  const isNew = (name) => {
    const [quoted, asValue] = [JSON.stringify(stem(name)), `"value":${stem(name)}}`];
    return (
      /string|number/.test(typeof name) &&
      [quoted, asValue].some((text) => todaysText.includes(text) && !oldText.includes(text))
    );
  };
  for (let draw = 0; draw < DRAWS; draw++) {
    const value = readWith(source, jsonFor(schema, d, false));
    const json = value === REFUSED ? REFUSED : attempt(() => today.toJson(value));
    if (json === REFUSED) continue;
    const read = readWith(client, json);
    const meant = carried[0](carried[1](value));
    if (!isSame(meant, read, isNew)) return { json, meant, read };
  }
}

describe.each([
  ["check", brokenInput],
  ["checkOldReaders", brokenOutput],
])("for a random codec and a random change, %s", (method, findBroken) => {
  test("finds whatever the codec then refuses or misreads, and little else", () => {
    const counts = { quiet: 0, confirmed: 0, unconfirmed: 0 };
    for (let seed = FIRST_SEED; seed < FIRST_SEED + CHANGES; seed++) {
      const drawn = codecChange(seed);
      const programs = attempt(() => [drawn.before, drawn.after].map(programFor));
      const codecs =
        programs === REFUSED
          ? REFUSED
          : attempt(() => programs.map((codecOf) => (codecOf({ access: "both" }), codecOf())));
      if (codecs === REFUSED) continue;
      const history = new f.SchemaHistory(JSON.stringify(new f.SchemaHistory().record(codecs[0])));
      const findings = history[method](codecs[1]).filter(({ kind }) => kind !== "exposed");
      const broken = findBroken(drawn, ...programs);
      if (findings.length === 0) expect({ seed, change: drawn.change, broken }).toEqual({ seed, change: drawn.change });
      counts[findings.length === 0 ? "quiet" : broken ? "confirmed" : "unconfirmed"]++;
    }
    if (process.env.FATEWIRE_SEED) console.log(method, counts);
    expect(Math.min(counts.quiet, counts.confirmed)).toBeGreaterThan(CHANGES / 5);
    expect(counts.unconfirmed).toBeLessThan(counts.confirmed / 4);
  });
});

test("types that evolve as the manual allows have no findings, and their old JSON is read", () => {
  let compared = 0;
  for (let seed = 0; seed < 150; seed++) {
    const { root, draw } = generate(seed, { evolves: true, migrates: true, shares: false });
    const [old, today] = [0, NEWEST].map((age) => programOf(root, age));
    const codecs = [old, today].map(({ type, registry }) => jsonCodec(type, { registry, nonFinite: "string" }));
    const findings = new f.SchemaHistory().record(codecs[0]).check(codecs[1]);
    // The generator's unions may have variants that only optional keys tell apart.
    if (findings.some(({ message }) => message.includes("may be read as the variant"))) continue;
    expect([seed, findings]).toEqual([seed, []]);
    const { model } = draw(0);
    const json = attempt(() => codecs[0].toJson(old.real(model)));
    if (json === REFUSED) continue;
    expect(codecs[1].fromJson(json)).toEqual(today.real(model));
    compared++;
  }
  expect(compared).toBeGreaterThan(100);
});
