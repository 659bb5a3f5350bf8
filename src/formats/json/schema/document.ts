import { SchemaError } from "../../../base/errors/errors";
import { explainEncode } from "../../../base/errors/path";
import { show } from "../../../base/errors/show";
import { isObject } from "../../../base/support/objects";
import type { Declared } from "../../../engine/shape/declared";
import { rootName } from "../../../engine/shape/describe";
import { equalValues } from "../../../engine/shape/equal-values";
import type { JsonEngine } from "../engine";
import { Definitions, type Namer, stemOf } from "./definitions";
import { SchemaMaker } from "./maker";
import { forTarget, type JsonSchema, TARGETS } from "./targets";

export type { JsonSchema };

/** The options of a codec's `jsonSchema`. */
export interface JsonSchemaOptions {
  /** Whether to describe what is read or what is written. Default: `"input"`. */
  readonly io?: "input" | "output";
  /** Default: `"draft-2020-12"`, which OpenAPI 3.1 uses too. */
  readonly target?: "draft-2020-12" | "draft-07" | "openapi-3.0";
  /** The `components.schemas` of an OpenAPI document. Each class is added to it, and is referred to there. */
  readonly components?: Record<string, unknown>;
}

/** Takes the first name that is free: the class's own, then that with the suffix, then with a number too. */
function namer(suffix: string, isRuledOut: (name: string, identity: object) => boolean = () => false): Namer {
  return (subject, isFree) => {
    const stem = stemOf(subject);
    for (let number = 0; ; number++) {
      const name = number === 0 ? stem : stem + suffix + (number > 1 ? number : "");
      if (isFree(name) && !isRuledOut(name, subject.identity)) return name;
    }
  };
}

type Describe = (definitions: Definitions) => JsonSchema;
type Convert = (schema: JsonSchema) => JsonSchema;

/** Never changes a component that is there. A class whose name is taken by another schema gets the next one. */
function addTo(components: Record<string, unknown>, suffix: string, describe: Describe, convert: Convert): JsonSchema {
  const ruledOut: [name: string, identity: object][] = [];
  const nameFor = namer(suffix, (name, identity) => ruledOut.some((each) => each[0] === name && each[1] === identity));
  // A new name changes the schemas that refer to it, so all is described again until no name clashes.
  for (;;) {
    const definitions = new Definitions("#/components/schemas/", true, nameFor);
    const root = describe(definitions);
    const made = [...definitions.schemas].map(([name, { subject, schema }]) => ({
      name,
      subject,
      schema: convert(schema),
    }));
    const clash = made.find(
      ({ name, schema }) => Object.hasOwn(components, name) && !equalValues(components[name], schema),
    );
    if (clash) ruledOut.push([clash.name, clash.subject.identity]);
    else {
      for (const { name, schema } of made) components[name] ??= schema;
      return convert(root);
    }
  }
}

function standAlone(definitions: Definitions, section: string, describe: Describe, convert: Convert): JsonSchema {
  const { $ref, ...rest } = describe(definitions);
  // Tools that want an object at the top, as many do, would not follow a reference there.
  const referred =
    typeof $ref === "string" ? definitions.schemas.get($ref.slice(definitions.prefix.length)) : undefined;
  const all = [...definitions.schemas].map(([name, { schema }]) => [name, convert(schema)]);
  return {
    ...convert({ ...referred?.schema, ...rest }),
    ...(all.length > 0 && { [section]: Object.fromEntries(all) }),
  };
}

/** With `isClosed`, the objects that are read take no other keys. */
export function jsonSchemaFor(
  type: Declared,
  engine: JsonEngine,
  isClosed: boolean,
  { io = "input", target = "draft-2020-12", components }: JsonSchemaOptions,
): JsonSchema {
  if (!Object.hasOwn(TARGETS, target))
    throw new SchemaError(
      `There is no JSON Schema for the target ${show(target)}. Use one of ${Object.keys(TARGETS).join(", ")}.`,
      { code: "unsupported" },
    );
  if (components !== undefined && !isObject(components))
    throw new SchemaError(`components is an object that takes the schemas, not ${show(components)}.`);
  const { uri, section } = TARGETS[target];
  const style = { isInput: io === "input", isClosed, isOpenApi: components !== undefined || target === "openapi-3.0" };
  const describe: Describe = (definitions) => new SchemaMaker(engine, definitions, style).present(type);
  const convert: Convert = (schema) => forTarget(schema, target);
  try {
    if (components) return addTo(components, style.isInput ? "Input" : "Output", describe, convert);
    // `jsonSchemaOf` was released with a definition for each class.
    const definitions = new Definitions(`#/${section}/`, !engine.mapping.isCodec && !style.isOpenApi, namer(""));
    return { ...(uri && { $schema: uri }), ...standAlone(definitions, section, describe, convert) };
  } catch (thrown) {
    const { reason, path, code } = explainEncode(thrown, rootName(type));
    throw new SchemaError(reason, { path, code });
  }
}
