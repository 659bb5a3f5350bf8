// A model of a document in several versions, and of what each version must make of each other's data. It shares no
// code with the library.

export const FORMS = ["short", "int", "double", "string", "list"];
export const PLACES = ["field", "array", "nullable", "map", "subclass", "variant"];
const WIDER = { short: ["int", "double"], int: ["double"] };

/** A value of each form that no narrower form holds. */
export const SAMPLES = { short: 7, int: 70_000, double: 0.5, string: "s", list: ["l"] };

/** What the migration from one form gives. It shows which migration ran, and on what. */
export function converted(from, to, old) {
  const mark = `${from}:${old}`;
  return to === "string" ? mark : to === "list" ? [mark] : -(1 + FORMS.indexOf(from)) * 1000 - String(old).length;
}

function drawField(d, id) {
  const kind = d.pick(["scalar", "scalar", "enum", "tagged"]);
  const common = { id, kind, names: [d.name("f")], hasDefault: d.below(2) === 0 };
  if (kind === "scalar") return { ...common, place: d.pick(PLACES), form: d.pick(FORMS), olds: [] };
  return { ...common, choices: d.some(2, () => [d.name("c")]), hasFallback: d.below(2) === 0 };
}

function editField(d, field) {
  const edits = [() => field.names.unshift(d.name("f")), () => (field.hasDefault = true)];
  const changeForm = (migrates) => () => {
    const [old, form] = [field.form, d.pick(FORMS)];
    field.olds = [...new Set([...field.olds, ...(migrates ? [old] : [])])].filter((each) => each !== form);
    field.form = form;
  };
  if (field.kind === "scalar") edits.push(changeForm(true), changeForm(true), changeForm(true), changeForm(false));
  else
    edits.push(
      () => field.choices.unshift([d.name("c")]),
      () => field.choices.length > 1 && field.choices.pop(),
      () => (field.hasFallback = true),
    );
  if (field.kind === "enum") edits.push(() => d.pick(field.choices).unshift(d.name("c")));
  d.pick(edits)();
}

/** Each version is a list of fields. A field or a constant has its name first, and then its earlier ones. */
export function drawChain(d) {
  let ids = 0;
  const versions = [d.some(3, () => drawField(d, ids++))];
  for (let left = 2 + d.below(2); left > 0; left--) {
    const fields = JSON.parse(JSON.stringify(versions.at(-1)));
    d.some(3, () => editField(d, d.pick(fields)));
    if (d.below(4) === 0) fields.push(drawField(d, ids++));
    else if (d.below(6) === 0 && fields.length > 1) fields.splice(d.below(fields.length), 1);
    versions.push(fields);
  }
  return versions;
}

/** Documents that between them have every constant and variant. Each is a list with a value for each field. */
export function documentsOf(fields) {
  const count = Math.max(...fields.map(({ choices = [0] }) => choices.length));
  return Array.from({ length: count }, (_, index) =>
    fields.map(({ form, choices }) => (form ? SAMPLES[form] : choices[index % choices.length][0])),
  );
}

export const defaultOf = ({ form, choices }) => (form ? SAMPLES[form] : choices[0][0]);
export const REFUSED = Symbol("refused");

/** The rule of the manual. An untyped value counts as the narrowest form that holds it, and has no rule 2. */
function readScalar(value, stored, { form, olds }, isTyped) {
  const reads = (reader) => reader === stored || WIDER[stored]?.includes(reader);
  const exact = isTyped && olds.includes(stored) ? stored : undefined;
  if (!exact && reads(form)) return value;
  const from = exact ?? olds.find(reads);
  return from ? converted(from, form, value) : REFUSED;
}

/** The values that a reader must get, with `REFUSED` among them if it must fail, and whether something is dropped. */
export function expectedOf(values, writer, reader, isTyped) {
  const sourceOf = (field) => writer.findIndex(({ names }) => field.names.includes(names[0]));
  let drops = writer.some((_, index) => !reader.some((field) => sourceOf(field) === index));
  const results = reader.map((field) => {
    const source = sourceOf(field);
    if (source < 0) return field.hasDefault ? defaultOf(field) : field.place === "nullable" ? null : REFUSED;
    if (field.kind === "scalar") return readScalar(values[source], writer[source].form, field, isTyped);
    const choice = field.choices.find((names) => names.includes(values[source]));
    drops ||= !choice;
    return choice?.[0] ?? (field.hasFallback ? "other" : REFUSED);
  });
  return { results, drops, isRefused: results.includes(REFUSED) };
}
