import { SchemaError } from "../../../base/errors/errors";
import { explainEncode } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { isObject } from "../../../base/support/objects";
import type { Declared } from "../../../engine/shape/declared";
import { rootName } from "../../../engine/shape/describe";
import { equalValues } from "../../../engine/shape/equal-values";
import type { JsonEngine } from "../engine";
import { Definitions, type Namer, stemOf, type Subject } from "./definitions";
import { SchemaMaker } from "./maker";
import { forTarget, type JsonSchema, TARGETS } from "./targets";

/** The options of a codec's `jsonSchema`. */
export interface JsonSchemaOptions {
  /** Whether to describe what is read or what is written. Default: `"input"`. */
  readonly io?: "input" | "output";
  /** Default: `"draft-2020-12"`, which OpenAPI 3.1 uses too. */
  readonly target?: "draft-2020-12" | "draft-07" | "openapi-3.0";
  /** The `components.schemas` of an OpenAPI document. Each class is added to it, and is referred to there. */
  readonly components?: Record<string, unknown>;
}

/** Describes a type so that none of its definitions has the name of another schema among the `existing` ones. */
function describeBeside(
  existing: JsonSchema,
  nthName: (subject: Subject, number: number) => string,
  describe: (nameFor: Namer) => [root: JsonSchema, definitions: Definitions],
  convert: (schema: JsonSchema) => JsonSchema,
): { root: JsonSchema; definitions: Definitions; converted: [name: string, schema: JsonSchema][] } {
  const ruledOut: [name: string, identity: object][] = [];
  const nameFor: Namer = (subject, isFree) => {
    for (let number = 0; ; number++) {
      const name = nthName(subject, number);
      if (isFree(name) && !ruledOut.some((each) => each[0] === name && each[1] === subject.identity)) return name;
    }
  };
  // A new name changes the schemas that refer to it, so all is described again until no name clashes.
  for (;;) {
    const [root, definitions] = describe(nameFor);
    const all = [...definitions.schemas];
    const converted = all.map(([name, { schema }]): [string, JsonSchema] => [name, convert(schema)]);
    const clash = converted.findIndex(
      ([name, schema]) => Object.hasOwn(existing, name) && !equalValues(existing[name], schema),
    );
    if (clash < 0) return { root, definitions, converted };
    ruledOut.push([all[clash][0], all[clash][1].subject.identity]);
  }
}

function makeDocument(type: Declared, engine: JsonEngine, isClosed: boolean, options: JsonSchemaOptions): JsonSchema {
  const { io = "input", target = "draft-2020-12", components } = options;
  const { uri, section } = TARGETS[target];
  const style = { isInput: io === "input", isClosed, isOpenApi: components !== undefined || target === "openapi-3.0" };
  const definesClasses = components !== undefined || (engine.mapping.schemas.defineClasses && !style.isOpenApi);
  const describe = (nameFor: Namer): [JsonSchema, Definitions] => {
    const definitions = new Definitions(
      components ? "#/components/schemas/" : `#/${section}/`,
      definesClasses,
      nameFor,
    );
    return [new SchemaMaker(engine, definitions, style).present(type), definitions];
  };
  const convert = (schema: JsonSchema): JsonSchema => forTarget(schema, target);
  // NestJS moves the definitions of both directions into one document, so those of the input keep clear of the others.
  const ofOutput = (): unknown =>
    style.isOpenApi && style.isInput && makeDocument(type, engine, isClosed, { target, io: "output" })[section];
  const existing = (components ?? (ofOutput() || {})) as JsonSchema;
  const suffix = style.isOpenApi ? (style.isInput ? "Input" : "Output") : "";
  const apartFor = style.isOpenApi && !components ? engine.mapping : undefined;
  // The names that a type is offered, in turn: its own, then that with the suffix, then with a number too.
  const nthName = (subject: Subject, number: number): string =>
    stemOf(subject, apartFor) + (number > 0 ? suffix : "") + (number > 1 ? number : "");
  const { root, definitions, converted } = describeBeside(existing, nthName, describe, convert);
  if (components) {
    for (const [name, schema] of converted) components[name] ??= schema;
    return convert(root);
  }
  // Tools that want an object at the top, as many do, would not follow a reference there.
  const { $ref, ...rest } = root;
  const referred = definitions.schemas.get(String($ref).slice(definitions.prefix.length))?.schema;
  return {
    ...(uri && { $schema: uri }),
    ...convert({ ...($ref !== undefined && referred), ...rest }),
    ...(converted.length > 0 && { [section]: Object.fromEntries(converted) }),
  };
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
