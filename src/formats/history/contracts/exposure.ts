import type { Step } from "../../../base/errors/path";
import { cached, sameItems } from "../../../base/support/collections";
import { equalValues } from "../../../engine/shape/equal-values";
import type { Contract, ContractField, Form, ObjectForm, Part } from "../../value/contract";
import { fieldFor, formsOf, isAny, propertyOf, signatureOf, tagIn } from "./alternatives";
import { type Exchange, isCarried } from "./exchange";
import { partsWithin } from "./notes";

/** A key that today's JSON has in one direction, and that the JSON of a recorded version had not. */
export interface NewKey {
  readonly steps: readonly Step[];
  /** The `json` option that kept its field out, if it had one. */
  readonly was?: string;
  /** That option belonged to this other field, which is gone, and so may have been renamed. */
  readonly formerly?: string;
}

const isObject = (part: Part): part is ObjectForm => part.kind === "object";

/** The forms that a part has, and those that it holds in its collections. */
function formsIn(root: Part): Map<Form, Step[]> {
  const places = new Map<Form, Step[]>(formsOf(root).map((form) => [form, []]));
  for (const [form, steps] of places) {
    const inner = form.kind === "list" ? formsOf(form.item) : form.kind === "dictionary" ? formsOf(form.value) : [];
    for (const each of inner) if (!places.has(each)) places.set(each, [...steps, null]);
  }
  return places;
}

const objectsIn = (root: Part): Map<ObjectForm, Step[]> =>
  new Map([...formsIn(root)].filter((entry): entry is [ObjectForm, Step[]] => isObject(entry[0])));

/** Whether a part takes any key where an object stood before. */
const takesAnyKey = (part: Part, before: readonly Part[]): boolean =>
  [...formsIn(part).keys()].some(isAny) ||
  (formsOf(part).some(({ kind }) => kind === "dictionary") && before.flatMap(formsOf).some(isObject));

const properties = ({ fields }: ObjectForm): string[] => fields.map(propertyOf).sort();

/** The recorded objects elsewhere that an object may continue: those of its class, or for a struct in a new place, those
 * with its fields.
 */
function originsOf(today: ObjectForm, all: readonly ObjectForm[], isInNewPlace: boolean): ObjectForm[] {
  if (today.name !== undefined) return all.filter(({ name }) => name === today.name);
  const alike = isInNewPlace ? all.filter((old) => sameItems(properties(old), properties(today))) : [];
  return alike.some((old) => equalValues(old, today)) ? [] : alike;
}

/** Which of the objects that stood in its place an object of today's continues. */
function predecessorsOf(today: ObjectForm, olds: readonly ObjectForm[]): readonly ObjectForm[] {
  const tags = ({ fields }: ObjectForm): unknown[] => fields.flatMap((field) => tagIn(field)?.constants[0].json ?? []);
  const tests: ((old: ObjectForm) => boolean)[] = [
    (old) => olds.length === 1 || (old.name !== undefined && old.name === today.name),
    (old) => tags(today).length > 0 && sameItems(tags(old), tags(today)),
    (old) => equalValues(old, today),
    (old) => sameItems(properties(old), properties(today)),
  ];
  const telling = tests.find((test) => olds.some(test));
  return telling ? olds.filter(telling) : olds;
}

export const NOTHING: Part = { kind: "choice", variants: [] };

const allFields = ({ fields, secrets = [] }: ObjectForm): ContractField[] => [
  ...fields,
  ...secrets.map((secret) => ({ ...secret, part: NOTHING })),
];

function earlierField(object: ObjectForm, field: ContractField): ContractField | undefined {
  const fields = allFields(object);
  return (
    fields.find((old) => propertyOf(old) === propertyOf(field)) ??
    fields.find(({ key }) => fieldFor([field], key)) ??
    fields.find((old) => field.aliases?.includes(propertyOf(old)))
  );
}

/** The fields of an old object that no field of today's continues. */
function goneFields(old: ObjectForm, today: ObjectForm): ContractField[] {
  const continued = allFields(today)
    .flatMap((field) => earlierField(old, field) ?? [])
    .map(propertyOf);
  return allFields(old).filter((field) => !continued.includes(propertyOf(field)));
}

/** The keys that today's codec reads or writes for the first time. An object is followed to wherever it has moved. */
export function newKeys(recorded: Contract, today: Contract, io: Exchange["io"]): NewKey[] {
  const all = partsWithin(recorded.root).filter(isObject);
  // What a client leaves out because of its side is no secret of its own.
  const wasKeptOut = (old: ContractField): boolean =>
    !isCarried(old, io) && !old.tag && (old.json === "hidden" || recorded.options.access !== "client");
  const found: NewKey[] = [];
  const places = new Set<string>();
  const met = new Map<ObjectForm, Set<ObjectForm | undefined>>();
  const queue: [part: Part, before: readonly Part[], steps: readonly Step[]][] = [[today.root, [recorded.root], []]];
  for (const [part, before, outer] of queue) {
    const inPlace = before.flatMap((each) => [...objectsIn(each).keys()]);
    const objects = objectsIn(part);
    if (objects.size === 0 && takesAnyKey(part, before)) {
      const secrets = inPlace.flatMap(partsWithin).filter(isObject).flatMap(allFields).filter(wasKeptOut);
      for (const { key, json } of secrets) found.push({ steps: [...outer, key], was: json });
    }
    // A large family stands in many places.
    if (places.size === places.add(`${signatureOf([...objects.keys()])} ${signatureOf(inPlace)}`).size) continue;
    for (const [object, inner] of objects) {
      const placed = predecessorsOf(object, inPlace);
      const olds = [...new Set([...placed, ...originsOf(object, all, placed.length === 0)])];
      const known = cached(met, object, () => new Set());
      const { size } = known;
      for (const old of [undefined, ...olds]) known.add(old);
      if (known.size === size) continue;
      for (const field of object.fields.filter((each) => isCarried(each, io))) {
        const steps = [...outer, ...inner, object.layout === "tuple" ? Number(field.key) : field.key];
        const earlier = olds.flatMap((old) => earlierField(old, field) ?? []);
        const secret = earlier.find(wasKeptOut);
        const gone = earlier.length > 0 ? undefined : placed.flatMap((old) => goneFields(old, object)).find(wasKeptOut);
        const was = field.tag ? undefined : (secret ?? gone)?.json;
        const hadKey = placed.some(({ fields }) => fields.some((old) => old.key === field.key && isCarried(old, io)));
        if (was || !hadKey) found.push({ steps, was, formerly: gone && propertyOf(gone) });
        queue.push([field.part, earlier.map((old) => old.part), steps]);
      }
    }
  }
  return found;
}
