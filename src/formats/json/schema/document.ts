import { SchemaError } from "../../../base/errors/errors";
import { explainEncode } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { isObject } from "../../../base/support/objects";
import type { Declared } from "../../../engine/shape/declared";
import { rootName } from "../../../engine/shape/describe";
import { equalValues } from "../../../engine/shape/equal-values";
import type { JsonEngine } from "../engine";
import { Definitions, type Namer, stemOf, type Subject } from "./definitions";
import { resolverOf, spelledOut } from "./equality";
import { addComponents, checkIds, type Describer, idsThatDiffer } from "./ids";
import { SchemaMaker, type Style } from "./maker";
import { COMPONENTS, forTarget, type JsonSchema, type Target, TARGETS } from "./targets";
import { withoutDefaultsInChoices, withTypeLists } from "./validators";

/** The options of a codec's `jsonSchema`. */
export interface JsonSchemaOptions {
  /** Whether to describe what is read or what is written. Default: `"input"`. */
  readonly io?: "input" | "output";
  /** Default: `"draft-2020-12"`, which OpenAPI 3.1 uses too. */
  readonly target?: "draft-2020-12" | "draft-07" | "openapi-3.0";
  /** The `components.schemas` of an OpenAPI document. Each class and each type with an `id` is added to it, and is referred to there. */
  readonly components?: Record<string, unknown>;
}

/** A schema with the definitions that it refers to. */
type Described = [root: JsonSchema, definitions: Definitions];

/** Describes a type so that no class or recursive type has the name of another schema among the `existing` ones. */
function describeBeside(
  existing: JsonSchema,
  nthName: (subject: Subject, number: number) => string,
  reserved: ReadonlySet<string>,
  describe: (nameFor: Namer) => Described,
  convert: (schema: JsonSchema) => JsonSchema,
): Described {
  const ruledOut: [name: string, identity: object][] = [];
  const nameFor: Namer = (subject, isFree) => {
    for (let number = 0; ; number++) {
      const name = nthName(subject, number);
      const isRuledOut =
        reserved.has(name) || ruledOut.some((each) => each[0] === name && each[1] === subject.identity);
      if (isFree(name) && !isRuledOut) return name;
    }
  };
  // A new name changes the schemas that refer to it, so all is described again until no name clashes.
  for (;;) {
    const [root, definitions] = describe(nameFor);
    const clash = [...definitions.schemas].find(
      ([name, { schema }]) => Object.hasOwn(existing, name) && !equalValues(existing[name], convert(schema)),
    );
    if (!clash) return [root, definitions];
    ruledOut.push([clash[0], clash[1].subject.identity]);
  }
}

/** Each `id` in the schema of a type, with the name that it has in this direction. */
function namesOfIds(type: Declared, engine: JsonEngine, style: Style): Map<string, string> {
  const start = (isInput: boolean): [SchemaMaker, Definitions] => {
    let count = 0;
    // No id can be like these names.
    const definitions = new Definitions("#/", true, () => `~${count++}`);
    return [new SchemaMaker(engine, definitions, { ...style, isInput }), definitions];
  };
  const [maker, found] = start(style.isInput);
  maker.present(type);
  const startOutput = (): Describer => {
    const [output, definitions] = start(false);
    return [(identified) => output.of(identified.type, { tag: identified.tag }), definitions];
  };
  const differing = style.isInput ? idsThatDiffer(found, startOutput) : undefined;
  return new Map(found.identified.map(({ id }) => [id, differing?.has(id) ? `${id}Input` : id]));
}

const mapValues = (
  schemas: ReadonlyMap<string, JsonSchema>,
  change: (schema: JsonSchema) => JsonSchema,
): Map<string, JsonSchema> => new Map([...schemas].map(([name, schema]) => [name, change(schema)]));

function makeDocument(type: Declared, engine: JsonEngine, isClosed: boolean, options: JsonSchemaOptions): JsonSchema {
  const { io = "input", target = "draft-2020-12", components } = options;
  const { uri, section } = TARGETS[target];
  const prefix = components ? COMPONENTS : `#/${section}/`;
  const style = { isInput: io === "input", isClosed, isOpenApi: components !== undefined || target === "openapi-3.0" };
  const definesClasses = components !== undefined || (engine.mapping.schemas.defineClasses && !style.isOpenApi);
  const ids = namesOfIds(type, engine, style);
  const describe = (nameFor: Namer): Described => {
    const definitions = new Definitions(prefix, definesClasses, nameFor, (id) => ids.get(id) as string);
    return [new SchemaMaker(engine, definitions, style).present(type), definitions];
  };
  const convert = (schema: JsonSchema): JsonSchema =>
    forTarget(components && target !== "openapi-3.0" ? withTypeLists(schema, target) : schema, target);
  // NestJS moves the definitions of both directions into one document, so those of the input keep clear of the others.
  const ofOutput = (): unknown =>
    style.isOpenApi && style.isInput && makeDocument(type, engine, isClosed, { target, io: "output" })[section];
  const existing = (components ?? (ofOutput() || {})) as JsonSchema;
  const suffix = style.isOpenApi ? (style.isInput ? "Input" : "Output") : "";
  const apartFor = style.isOpenApi && !components ? engine.mapping : undefined;
  // The names that a type is offered, in turn: its own, then that with the suffix, then with a number too.
  const nthName = (subject: Subject, number: number): string =>
    stemOf(subject, apartFor) + (number > 0 ? suffix : "") + (number > 1 ? number : "");
  const [root, definitions] = describeBeside(existing, nthName, new Set([...ids].flat()), describe, convert);
  checkIds(definitions);
  if (components) {
    addComponents(components, definitions, convert);
    return convert(root);
  }
  const [top, schemas] = standingAlone(root, definitions, target);
  return {
    ...(uri && { $schema: uri }),
    ...convert(top),
    ...(schemas.size > 0 && { [section]: Object.fromEntries(mapValues(schemas, convert)) }),
  };
}

/** The root and the definitions of a schema that is no part of a larger document, as its consumers need them. */
function standingAlone(
  root: JsonSchema,
  definitions: Definitions,
  target: Target,
): [root: JsonSchema, definitions: Map<string, JsonSchema>] {
  const { prefix, identified } = definitions;
  const [schemas, isOpenApi] = [definitions.all(), target === "openapi-3.0"];
  const resolve = resolverOf(prefix, schemas);
  // Tools that want an object at the top, as many do, would not follow a reference there. NestJS makes a named model of it.
  const isModel = isOpenApi && identified.some(({ name }) => prefix + name === root.$ref);
  const top = isModel ? root : spelledOut(root, resolve);
  if (isOpenApi) return [top, schemas];
  const listed = (schema: JsonSchema): JsonSchema => withTypeLists(schema, target, resolve);
  return withoutDefaultsInChoices(listed(top), mapValues(schemas, listed), prefix);
}

/** With `isClosed`, the objects that are read take no other keys. */
export function jsonSchemaFor(
  type: Declared,
  engine: JsonEngine,
  isClosed: boolean,
  options: JsonSchemaOptions,
): JsonSchema {
  const { target = "draft-2020-12", components } = options;
  if (!Object.hasOwn(TARGETS, target))
    throw new SchemaError(
      `There is no JSON Schema for the target ${show(target)}. Use one of ${Object.keys(TARGETS).join(", ")}.`,
      { code: "unsupported" },
    );
  if (components !== undefined && !isObject(components))
    throw new SchemaError(`components is an object that takes the schemas, not ${show(components)}.`);
  try {
    return makeDocument(type, engine, isClosed, options);
  } catch (thrown) {
    const { reason, path, code } = explainEncode(thrown, rootName(type));
    throw new SchemaError(reason, { path, code });
  }
}
