import { byName, cached } from "../../base/support/collections";
import type { View } from "../../declare/schema/view-variants";
import { shared } from "../../engine/classes/shared";
import { makerOf, supplierOf } from "../../engine/codec/values/absence";
import { FAILED, tried } from "../../engine/codec/values/read-back";
import { canBeAdded, initialises } from "../../engine/evolution/fields";
import { tagFieldOf } from "../../engine/evolution/loose/unions";
import { DEFAULT_SETTINGS } from "../../engine/shape/building";
import { builtInNamed } from "../../engine/shape/built-ins";
import type { Declared, DeclaredField, DeclaredStruct, DeclaredUnion, Family } from "../../engine/shape/declared";
import { rootName } from "../../engine/shape/describe";
import { classNameOf, variantsOf } from "../../engine/shape/struct";
import type { Choice, Constant, Contract, ContractField, Form, ObjectForm, Part, Primitive } from "../value/contract";
import { tableFor } from "../value/options";
import type { JsonCodecOptions } from "./codec/options";
import type { JsonEngine } from "./engine";
import { declaredJsonOf, fieldFor, omitsUndefined } from "./fields";
import { Blanks } from "./form/blanks";
import { isAlways, isBoolean, type Layout, layoutOf } from "./form/layout";
import { enumJson, isNullable, isObjectMap, standsAsField, whyNoJson } from "./forms";
import { constantJson, elementOf } from "./scalars";
import { constantDefaults } from "./schema/annotations";
import { currentTag } from "./tags";

// Every program with a codec carries this file, so it only describes. All that judges a change is in `history/contracts/`.

const choice = (variants: Part[]): Choice => ({ kind: "choice", variants });

const only = (constant: Constant, isFallback?: boolean): Form => ({
  kind: "constants",
  constants: [constant],
  fallback: isFallback ? constant.json : undefined,
});

const unit = (json: unknown, value: unknown): Form =>
  only({ json: json as Primitive, standsIn: json !== value, isUndefined: value === undefined });

/** A browser sends nothing for a box that is not ticked, or for an empty collection. */
function unsentOf(layout: Layout): string | undefined {
  if (isAlways(layout, isBoolean)) return "false";
  return isAlways(layout, ({ kind }) => kind === "array" || kind === "map") ? "[]" : undefined;
}

/** What a codec with this engine reads and writes for a type. */
export function contractOf(
  root: Declared,
  engine: JsonEngine,
  options: JsonCodecOptions,
  onlyWrites: boolean,
): Contract {
  const { mapping, readers, writers } = engine;
  const made = new Map<object, Map<string | undefined, Part>>();

  /** Describes a type once for each tag. The part can be found before it is filled, so that it can hold itself. */
  function once(identity: object, tag: ContractField | undefined, empty: Part, fill: () => unknown): Part {
    const [byTag, variety] = [cached(made, identity, () => new Map()), JSON.stringify(tag)];
    if (!byTag.has(variety)) {
      byTag.set(variety, empty);
      fill();
    }
    return byTag.get(variety) as Part;
  }

  function choiceOnce(identity: object, tag: ContractField | undefined, describe: () => Part[]): Part {
    const variants: Part[] = [];
    return once(identity, tag, choice(variants), () => variants.push(...describe()));
  }

  /** `tag` is for a type that stands as a subclass or as a variant of a `taggedUnion`. */
  function partOf(type: Declared, tag?: ContractField): Part {
    const today = byKind(type, tag);
    const olds = type.migrations?.map(({ from }) => partOf(from(), tag));
    return olds ? { ...choice([today]), olds, name: classNameOf(type) } : today;
  }

  function byKind(type: Declared, tag?: ContractField): Part {
    const keywords = type.rules?.flatMap(({ keyword }) => keyword ?? []);
    const list = (name: string, item: Part): Form => ({ kind: "list", name, item, keywords });
    switch (type.kind) {
      case "scalar":
        return { kind: "leaf", name: type.name, keywords };
      case "string":
        return { kind: "leaf", name: "string", keywords };
      case "untyped":
        return { kind: "leaf", name: "any" };
      case "adapter":
        return choice([]);
      case "constant":
        return unit(constantJson(type), type.value);
      case "enum": {
        const written = enumJson(type, mapping);
        const constants = written.map((json, index) => ({
          json,
          name: type.names[index],
          aliases: [...(type.aliases ?? [])].flatMap(([alias, at]) => (at === index ? alias : [])),
          standsIn: json !== type.values[index],
        }));
        return { kind: "constants", constants, fallback: written[type.values.indexOf(type.fallback)] };
      }
      case "optional":
        return choice([partOf(type.inner), unit(null, type.absent)]);
      case "mapped":
        return { ...choice([partOf(type.base, tag)]), isConverted: true };
      case "typedArray":
        return type.name === "Uint8Array"
          ? { kind: "leaf", name: type.name }
          : list(type.name, partOf(elementOf(type)));
      case "array":
        return list(type.form, partOf(type.element));
      case "map": {
        const [key, value] = [partOf(type.key), partOf(type.value)];
        if (isObjectMap(type)) return { kind: "dictionary", name: type.form === "map" ? "map" : "record", key, value };
        const fields = [key, value].map((part, index) => ({ key: String(index), part }));
        return list("map", { kind: "object", layout: "tuple", fields });
      }
      case "struct":
        return type.abstract || whyNoJson(type) ? choice([]) : struct(type, tag);
      case "polymorphic":
        return choiceOnce(type, tag, () => classesOf(type, tag));
      case "union":
        return choiceOnce(type, undefined, () => variantsIn(type));
    }
  }

  function variantsIn({ variants, labels, tagKey, fallback }: DeclaredUnion): Part[] {
    return variants.map((variant, index) => {
      if (labels) return { kind: "object", layout: "label", fields: [{ key: labels[index], part: partOf(variant) }] };
      if (tagKey === undefined) return partOf(variant);
      const { name, shape } = tagFieldOf(variant, tagKey);
      const part = only({ json: shape.value as string }, variant === fallback);
      return partOf(variant, { key: name, tag: "variant", part });
    });
  }

  function classesOf(type: Family, outerTag?: ContractField): Part[] {
    const { key, isRead, isRequired, isWrittenForBase } = currentTag(type, mapping)();
    const tagOf = ({ name = "", aliases, isFallback }: DeclaredStruct): ContractField => {
      const isBase = name === type.base?.name;
      return {
        key,
        tag: "class",
        json: isBase && !isWrittenForBase ? "writeOnly" : undefined,
        missing: isBase && !isRequired ? "undefined" : undefined,
        part: only({ json: name, aliases }, isBase && isFallback),
      };
    };
    // The order in which subclasses are loaded means nothing.
    const variants = variantsOf(type).sort((a, b) => (`${a.name}` < `${b.name}` ? -1 : 1));
    return variants.map((variant) => partOf(variant, isRead ? tagOf(variant) : outerTag));
  }

  function struct(type: DeclaredStruct, tag?: ContractField): Part {
    const builtIn = builtInNamed(type.name);
    if (standsAsField(type))
      return builtIn
        ? { kind: "leaf", name: builtIn }
        : choiceOnce(type.fields, undefined, () => [partOf(type.fields[0].shape)]);
    const fields = tag ? [tag] : [];
    const layout = type.form === "tuple" ? type.form : undefined;
    return once(
      type.fields,
      tag,
      { kind: "object", name: builtIn ?? type.name, layout, fields, secrets: secretsOf(type) },
      () => fields.push(...fieldsOf(type).filter(({ key }) => key !== tag?.key)),
    );
  }

  function secretsOf({ madeFrom: Source, fields }: View): ObjectForm["secrets"] {
    const binding = Source && shared.declared.get(Source);
    const all = binding && !binding.isNameOnly ? binding.struct(Source, tableFor(options).linker).fields : [];
    const lacking = all.filter(({ key }) => !fields.some((field) => field.key === key));
    return lacking
      .map((field) => ({ key: field.key, json: fieldFor(options.access, field).json }))
      .filter(({ json }) => json);
  }

  function blankOf(type: DeclaredStruct, field: DeclaredField): string | undefined {
    if (!mapping.readsForms) return readers.fieldForm(type, field).isMissing?.("") ? "missing" : undefined;
    const data = tried(() =>
      new Blanks(engine, DEFAULT_SETTINGS).dataFor(field.shape, "", field.default !== undefined),
    );
    if (data === null && !isNullable(field.shape)) return "undefined";
    return data === undefined ? "missing" : typeof data === "symbol" ? "refused" : JSON.stringify(data);
  }

  function fieldsOf(type: DeclaredStruct): ContractField[] {
    const defaultOf = constantDefaults(type, writers);
    const missingOf = (field: DeclaredField): string | undefined => {
      const unsent =
        mapping.readsForms && !makerOf(field.shape, undefined) ? unsentOf(layoutOf(field.shape)) : undefined;
      if (unsent || !canBeAdded(type, field)) return unsent;
      // A default that breaks its own rule is refused.
      if (field.default && tried(supplierOf(field) as () => unknown) === FAILED) return undefined;
      if (!field.default && !initialises(type, field)) return omitsUndefined(type, field) ? "undefined" : "null";
      // The default of a password is as secret as any other.
      return declaredJsonOf(field) === "writeOnly"
        ? "secret"
        : (JSON.stringify(defaultOf(field).default) ?? "computed");
    };
    return [...type.fields].sort(byName).map((field) => {
      const { name: key, aliases, json } = field;
      const named = { key, property: field.key === key ? undefined : field.key, aliases, json };
      if (json === "hidden") return { ...named, part: choice([]) };
      return {
        ...named,
        missing: missingOf(field),
        isOmissible: omitsUndefined(type, field),
        blank: blankOf(type, field),
        part: partOf(field.shape),
      };
    });
  }

  const { access, checkRules, coerce, migrations, nonFinite, nulls, timeZone, unknownFields, limits } = options;
  const recorded = { onlyWrites, access, checkRules, coerce, migrations, nonFinite, nulls, timeZone, unknownFields };
  return {
    name: rootName(root),
    options: { ...recorded, maxDepth: limits?.maxDepth, maxMessageBytes: limits?.maxMessageBytes },
    root: partOf(root),
  };
}
