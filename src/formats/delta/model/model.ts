import { SchemaError } from "../../../base/errors/errors";
import { cached, sameItems } from "../../../base/support/collections";
import type { Type } from "../../../declare/schema/schema";
import { sameType } from "../../../engine/codec/graph/same-type";
import { distinctnessCheck } from "../../../engine/codec/values/distinct";
import { pickerOf } from "../../../engine/codec/variants/choice";
import { childrenOf } from "../../../engine/shape/children";
import { agreeThroughout, childPairs } from "../../../engine/shape/compare";
import type { Declared, DeclaredStruct } from "../../../engine/shape/declared";
import { describe, rootName } from "../../../engine/shape/describe";
import { declaredStruct, namedField, ownerOf, WRAPPER } from "../../../engine/shape/struct";
import { type CodecOptions, refuseStreamOptions, tableFor, usesCodegen } from "../../value/options";
import { ValueCompiler } from "./classes";
import { fingerprintOf } from "./fingerprint";
import { ObjectType, type Part, type ValuePart } from "./parts";
import { holdsObjects, isArgument, isObjectType, isPrimitive, isShareable, isValue, refuseUnsound } from "./roles";

type Pair = [Declared, Declared, unknown?];

/** Whether one object in the replica can serve as both structs, with no field left unchecked or under a wrong key. */
function isOneType(first: DeclaredStruct, second: DeclaredStruct): boolean {
  const traitsOf = (type: Declared): unknown[] => {
    // The rules on an object itself belong to the place that holds it.
    const rules = type === first || type === second ? [] : (type.rules ?? []);
    const isPlain = type.kind === "struct" && type.form === "record" && !type.owner;
    const keys = isPlain ? [type.split, ...type.fields.map(({ key }) => key)] : [];
    return [...keys, ...rules.map(({ keyword, check }) => (keyword ? JSON.stringify(keyword) : check))];
  };
  const compare = ([a, b]: Pair): Pair[] | false =>
    sameItems(traitsOf(a), traitsOf(b)) && (ownerOf(a) ? [] : childPairs(a, b));
  return sameType(first, second) && agreeThroughout<Pair>([first, second], compare);
}

/** The parts of one root type. All its writers and readers share them, so they hold nothing about any one state. */
export class Model {
  /** The root is the one field of an object of this type, which has the number 0. A new root is a change like any other. */
  readonly holder: ObjectType;
  /** The first part of an error's path. */
  readonly name: string;
  hasRulesOnObjects = false;
  private readonly parts = new Map<Declared, Part>();
  private readonly typesByFingerprint = new Map<string, ObjectType[]>();

  constructor(
    root: Declared,
    private readonly compiler: ValueCompiler,
    readonly generates: boolean,
  ) {
    const reason = `The root of a delta is an object or a collection, and ${describe(root)} is sent whole.`;
    if (isValue(root)) throw new SchemaError(`${reason} Put it in a struct().`, { code: "unsupported" });
    refuseUnsound(root);
    this.name = rootName(root);
    this.holder = new ObjectType(declaredStruct({ ...WRAPPER, fields: [namedField("", root)] }), fingerprintOf(root));
    this.holder.parts.push(this.partOf(root));
    this.holder.assigned.push(0);
  }

  /** A class of a family. It may have been defined after this model was made. */
  variantOf(struct: DeclaredStruct): { type: ObjectType; rules: DeclaredStruct["rules"] } {
    refuseUnsound(struct);
    this.hasRulesOnObjects ||= struct.rules !== undefined;
    return { type: this.typeOf(struct), rules: struct.rules };
  }

  private partOf(type: Declared): Part {
    const known = this.parts.get(type);
    if (known) return known;
    if (isValue(type)) return cached(this.parts, type, () => this.valueOf(type));
    // The part is entered before it is filled, because a recursive type meets itself.
    const part = { holdsObjects: holdsObjects(type), rules: type.rules } as Part;
    this.parts.set(type, part);
    this.hasRulesOnObjects ||= part.holdsObjects && type.rules !== undefined;
    if (type.kind === "array" || type.kind === "map") return Object.assign(part, this.collectionOf(type));
    if (!isObjectType(type)) return Object.assign(part, this.choiceOf(type));
    const [sole, family] = type.kind === "struct" ? [this.typeOf(type)] : [undefined, type];
    return Object.assign(part, { kind: "object", type: sole, family, variants: new Map() });
  }

  private valueOf(type: Declared): ValuePart {
    const [write, read] = [this.compiler.writerOf(type), this.compiler.readerOf(type)];
    const heap = this.compiler.sizes.heap(type);
    return { kind: "value", holdsObjects: false, isPrimitive: isPrimitive(type), heap, write, read };
  }

  private collectionOf(type: Extract<Declared, { kind: "array" | "map" }>): Partial<Part> {
    const [key, item] = type.kind === "map" ? [type.key, type.value] : [undefined, type.element];
    return {
      kind: "collection",
      form: type.form,
      key: key && this.partOf(key),
      item: this.partOf(item),
      mayRepeat: type.form === "array" && isShareable(item),
      checkDistinct: type.form === "array" ? undefined : distinctnessCheck(key ?? item),
    };
  }

  private choiceOf(type: Declared): Partial<Part> {
    const options = childrenOf(type).map((child) => this.partOf(child));
    if (type.kind !== "optional")
      return { kind: "choice", options, pick: type.kind === "union" ? pickerOf(type).pick : () => 0 };
    const { absent } = type;
    const absence: Part = {
      kind: "value",
      holdsObjects: false,
      isPrimitive: true,
      heap: 0,
      write() {},
      read: () => absent,
    };
    return { kind: "choice", options: [absence, ...options], pick: (value) => Number(value !== absent) };
  }

  private typeOf(struct: DeclaredStruct): ObjectType {
    const fingerprint = fingerprintOf(struct);
    const lookalikes = cached(this.typesByFingerprint, fingerprint, () => []);
    const known = lookalikes.find((type) => isOneType(type.struct, struct));
    if (known) return known;
    const type = new ObjectType(struct, fingerprint);
    lookalikes.push(type);
    struct.fields.forEach((field, index) => {
      const isFixed = isArgument(struct, field);
      (isFixed ? type.arguments : type.assigned).push(index);
      // A constructor may copy a collection that it is given, so an argument is never edited in place.
      type.parts.push(isFixed ? this.valueOf(field.shape) : this.partOf(field.shape));
    });
    return type;
  }
}

const backEnds: [ValueCompiler, WeakMap<Declared, Model>][] = [];

export function modelFor(type: Type, options: CodecOptions | undefined): Model {
  if (options) refuseStreamOptions(options, "deltas");
  const generates = usesCodegen(options);
  const [compiler, models] = (backEnds[Number(generates)] ??= [new ValueCompiler(2, generates), new WeakMap()]);
  const root = tableFor(options).linker.link(type);
  return cached(models, root, () => new Model(root, compiler, generates));
}
