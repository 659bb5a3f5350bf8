import { putVarUint } from "../../../base/bytes/bytes";
import { KEPT_BYTES } from "../../../base/support/kept";
import { getProperty, isInheritedKey } from "../../../base/support/objects";
import { childrenOf, wireOf } from "../../shape/children";
import type {
  Declared,
  DeclaredEnum,
  DeclaredMapped,
  DeclaredOptional,
  DeclaredStruct,
  DeclaredUnion,
  Family,
} from "../../shape/declared";
import { rootName } from "../../shape/describe";
import { isZigZag, SAFE_INT } from "../../shape/scalars";
import { stepOf, whyNoRecord, WRAPPER } from "../../shape/struct";
import type { ArrayWire, ConstantWire, MapWire, ScalarWire, Write } from "../../shape/wire";
import { holdsDoubles } from "../closures/collections";
import { encodedName } from "../closures/polymorphic";
import { checkStruct } from "../closures/struct";
import type { Compiler } from "../codec";
import { descendWriting, noteKept } from "../guards";
import { changedWhileWritten, itemsOf, stepFor } from "../values/contents";
import { distinctnessCheck } from "../values/distinct";
import { pickerOf } from "../variants/choice";
import { FIXED_WIDTH, wordsOf } from "./fixed-width";
import { isInlineCollection, isInlineUnion, MAX_INLINE_VARIANTS, type SeenVariants } from "./inlining";
import { quote, Source } from "./source";
import type { CodePicker } from "./variant-source";

/**
 * Generates the writer of one shape. It holds only fast paths: a value that misses one, being invalid or short of
 * room, goes to the closure of its shape, which grows the buffer or throws.
 */
export class WriterSource extends Source {
  constructor(
    protected override readonly root: Declared,
    private readonly compiler: Compiler,
    private readonly closureOf: (shape: Declared) => Write,
  ) {
    super(root);
  }

  generate(): Write | undefined {
    this.write(this.root, "value");
    return this.finish();
  }

  /** The writer of a family, with a short cut for each class that it has met. */
  generateFor(seen: SeenVariants, otherwise: Write): Write | undefined {
    this.size++;
    const usable = [...seen].filter(
      ([Actual, variant]) => Actual !== undefined && (this.compiler.inStream || !(variant as DeclaredStruct).keyed),
    );
    this.line("const Actual = value?.constructor;");
    this.cases(
      usable.map(([Actual, variant]) => [
        `Actual === ${this.constant("Class", Actual)}`,
        () => this.variant(variant as DeclaredStruct, "value"),
      ]),
      () => this.call(this.invoke(otherwise, "value")),
    );
    return this.finish();
  }

  private finish(): Write | undefined {
    this.line("w.at = at;");
    return this.compile(`write_${rootName(this.root)}`, "w", "value, depth");
  }

  private write(shape: Declared, value: string): void {
    const isRoot = this.size++ === 0;
    if ((isRoot || this.compiler.mayInline(shape)) && this.inline(shape, value)) return;
    const write = this.codec("write", () => (isRoot ? this.closureOf(shape) : this.compiler.writerOf(shape)));
    this.call(`${write}(w, ${value}, ${this.depth})`);
  }

  /** Returns whether the shape could be written out here. */
  private inline(shape: Declared, value: string): boolean {
    const { inStream } = this.compiler;
    if (shape.kind === "scalar") this.scalar(shape, value);
    else if (shape.kind === "string")
      this.call(`w.${shape.varint || inStream ? "writeVarString" : "writeString"}(${value})`);
    else if (shape.kind === "enum" && shape.values.length <= MAX_INLINE_VARIANTS) this.enum(shape, value);
    else if (shape.kind === "constant") this.unit(shape, value);
    else if (!this.canInline(shape)) return false;
    else if (shape.kind === "struct") this.inside(shape, () => this.struct(shape, value));
    else if (shape.kind === "array" && shape.form === "array") this.array(shape, value);
    else if (
      (shape.kind === "array" || shape.kind === "map") &&
      isInlineCollection(shape, this.compiler) &&
      !distinctnessCheck(childrenOf(shape)[0])
    )
      this.collection(shape, value);
    else if (shape.kind === "polymorphic" && shape.base && !shape.base.keyed)
      this.polymorphic(shape, shape.base, value);
    else if (shape.kind === "union" && isInlineUnion(shape)) this.union(shape, value);
    else if (shape.kind === "mapped") this.mapped(shape, value);
    else if (shape.kind === "optional") this.optional(shape, value);
    else return false;
    return true;
  }

  private mapped(shape: DeclaredMapped, value: string): void {
    if (wireOf(shape).kind === "struct") this.noteKept(value);
    this.write(shape.base, this.let(`${this.constant("toBase", shape.toBase)}(${value})`));
  }

  private noteKept(value: string): void {
    if (this.compiler.inStream)
      this.line(
        `if (${value}?.[${this.constant("kept", KEPT_BYTES)}]) ${this.constant("note", noteKept)}(w, ${value});`,
      );
  }

  private optional({ absent, inner }: DeclaredOptional, value: string): void {
    const present = `${value} !== ${absent}`;
    this.fast("at < w.end", `w.bytes[at++] = ${present} ? 1 : 0;`, `w.writeBoolean(${present})`);
    this.block(`if (${present})`, () => this.write(inner, value));
  }

  private count(count: string, varint: boolean): void {
    if (varint || this.compiler.inStream) this.varUint("", count, `w.writeVarUint(${count})`);
    else this.fast("at + 4 <= w.end", `w.view.setInt32(at, ${count}); at += 4;`, `w.writeInt(${count})`);
  }

  private enum(shape: DeclaredEnum, value: string): void {
    const tests = shape.values.map(
      (each, ordinal) => `${value} === ${this.constant("constant", each)} ? ${ordinal} : `,
    );
    const ordinal = this.let(`${tests.join("")}-1`);
    this.cases([[`${ordinal} >= 0`, () => this.count(ordinal, shape.varint)]], () =>
      this.call(this.invoke(this.compiler.writerOf(shape), value)),
    );
  }

  private unit(shape: ConstantWire, value: string): void {
    const isIt = `Object.is(${value}, ${this.constant("constant", shape)}.value) && ${this.depth} >= 1`;
    const otherwise = this.invoke(this.compiler.writerOf(shape), value);
    if (this.compiler.inStream) this.fast(`${isIt} && at < w.end`, "w.bytes[at++] = 0;", otherwise);
    else this.fast(`${isIt} && w.message.empties < w.limits.maxEmptyValues`, "w.message.empties++;", otherwise);
  }

  private union(shape: DeclaredUnion, value: string): void {
    const { pick, pickInCode } = pickerOf(shape) as CodePicker;
    const index = this.variable("index");
    this.line(`let ${index} = -1;`);
    pickInCode?.(this, value, index);
    this.line(`if (${index} < 0) ${index} = ${this.constant("pick", pick)}(${value});`);
    this.count(index, true);
    this.switchOn(
      index,
      shape.variants.map((variant) => () => this.write(variant, value)),
    );
  }

  /** A set or a map. */
  private collection(shape: ArrayWire<Declared> | MapWire<Declared>, value: string): void {
    const writeAll = (): void => {
      const [owner, step] = [this.trackedVariable("collection"), this.trackedVariable("step")];
      const [key, item, index] = [this.variable("key"), this.variable("item"), this.variable("index")];
      this.checkDepth();
      const count = this.let(`(${owner} = ${value}).size`);
      this.count(count, shape.varint);
      this.line(`let ${index} = 0;`);
      this.block(`for (const ${shape.kind === "map" ? `[${key}, ${item}]` : key} of ${value})`, () =>
        this.at({ step: null, index: step, owner }, () => {
          this.line(
            `${step} = ${shape.kind === "map" ? `${this.constant("stepFor", stepFor)}(${key}, ${index}++)` : `${index}++`};`,
          );
          this.write(shape.kind === "map" ? shape.key : shape.element, key);
          if (shape.kind === "map") this.write(shape.value, item);
        }),
      );
      this.mark();
      this.line(`if (${index} !== ${count}) ${this.constant("changed", changedWhileWritten)}();`);
    };
    const BuiltIn = this.constant("Class", shape.kind === "map" ? Map : Set);
    this.cases([[`${value}?.constructor === ${BuiltIn} && ${value} instanceof ${BuiltIn}`, writeAll]], () =>
      this.call(this.invoke(this.closureOf(shape), value)),
    );
  }

  private invoke(write: Write, value: string): string {
    return `${this.constant("write", write)}(w, ${value}, ${this.depth})`;
  }

  private call(expression: string): void {
    this.line(`w.at = at; ${expression}; at = w.at;`);
  }

  private fast(condition: string, statements: string, otherwise: string): void {
    this.line(`if (${condition}) { ${statements} }`);
    this.line(`else { w.at = at; ${otherwise}; at = w.at; }`);
  }

  private varUint(condition: string, unsigned: string, otherwise: string): void {
    const put = `at = ${this.constant("putVarUint", putVarUint)}(w.bytes, at, ${unsigned});`;
    this.fast(`${condition}at + 5 <= w.end`, put, otherwise);
  }

  private scalar(shape: ScalarWire, value: string): void {
    const otherwise = this.invoke(this.compiler.writerOf(shape), value);
    const inline = FIXED_WIDTH[shape.name];
    if (shape.name === "boolean") {
      this.fast(`typeof ${value} === "boolean" && at < w.end`, `w.bytes[at++] = ${value} ? 1 : 0;`, otherwise);
    } else if (shape.name === "date" || shape.name === SAFE_INT.name) {
      const number = shape.name === "date" ? this.let(`${value} instanceof Date ? ${value}.getTime() : NaN`) : value;
      const store = `w.view.setInt32(at, Math.floor(${number} / 2 ** 32)); w.view.setUint32(at + 4, ${number} >>> 0); at += 8;`;
      this.fast(`Number.isSafeInteger(${number}) && at + 8 <= w.end`, store, otherwise);
    } else if (!inline) {
      this.call(otherwise);
    } else if (isZigZag(shape, this.compiler.inStream)) {
      this.varUint(`${inline.fits(value)} && `, `(${value} << 1 ^ ${value} >> 31) >>> 0`, otherwise);
    } else {
      const store = `w.view.set${inline.accessor}(at, ${value}); at += ${shape.size};`;
      this.fast(`${inline.fits(value)} && at + ${shape.size} <= w.end`, store, otherwise);
    }
  }

  private checkDepth(): void {
    this.line(`if (${this.depth} < 1) ${this.constant("tooDeep", descendWriting)}(w, 0);`);
  }

  private struct(shape: DeclaredStruct, value: string): void {
    const check = `${this.constant("checkStruct", checkStruct)}(${this.constant("shape", shape)}, ${value});`;
    if (shape.owner) this.line(`if (${value}?.constructor !== ${this.constant("Class", shape.owner)}) ${check}`);
    else if (shape.whyUnfit !== whyNoRecord) this.line(check);
    else this.line(`if (${value}?.constructor !== Object) ${check}`);
    this.checkDepth();
    this.noteKept(value);
    const owner = this.trackedVariable("object");
    this.line(`${owner} = ${value};`);
    if (shape.split === WRAPPER.split && !shape.fields[0].get)
      return this.at({ step: undefined }, () => this.write(shape.fields[0].shape, value));
    const parts = shape.split && this.variable("parts");
    if (parts) this.line(`const ${parts} = ${this.constant("split", shape.split)}(${value});`);
    shape.fields.forEach(({ key, get, shape: field }, index) => {
      this.at({ step: stepOf(shape, index), owner }, () => {
        const part = this.variable("field");
        const property = isInheritedKey(key)
          ? `${this.constant("getProperty", getProperty)}(${value}, ${quote(key)})`
          : `${value}[${quote(key)}]`;
        const own = parts ? `${parts}[${index}]` : property;
        this.line(`const ${part} = ${get ? `${this.constant("get", get)}(${value}, ${parts})` : own};`);
        this.write(field, part);
      });
    });
  }

  private array(shape: ArrayWire<Declared>, value: string): void {
    const [owner, index] = [this.trackedVariable("array"), this.trackedVariable("index")];
    const [count, item] = [this.variable("count"), this.variable("item")];
    this.line(`if (!Array.isArray(${value})) ${this.constant("itemsOf", itemsOf)}({ form: "array" }, ${value});`);
    this.checkDepth();
    this.line(`const ${count} = (${owner} = ${value}).length;`);
    this.count(count, shape.varint);
    this.line(`${index} = 0;`);
    if (holdsDoubles(shape)) this.doubles(value, count, index);
    this.block(`for (; ${index} < ${count}; ${index}++)`, () =>
      this.at({ step: null, index, owner }, () => {
        this.line(`const ${item} = ${value}[${index}];`);
        this.write(shape.element, item);
      }),
    );
  }

  /** Copies numbers four at a time, with one capacity check. The general loop takes the rest, and refuses others. */
  private doubles(array: string, count: string, index: string): void {
    const lanes = [0, 1, 2, 3];
    this.line(`if (at + ${count} * 8 > w.end) { w.at = at; w.reserve(${count} * 8); at = w.at; }`);
    this.block(`for (const { view } = w; ${index} + 4 <= ${count}; ${index} += 4, at += 32)`, () => {
      this.line(`const ${lanes.map((lane) => `lane${lane} = ${array}[${index} + ${lane}]`).join(", ")};`);
      this.line(`if (${lanes.map((lane) => `typeof lane${lane} !== "number"`).join(" || ")}) break;`);
      for (const lane of lanes) this.line(`view.setFloat64(at + ${8 * lane}, lane${lane});`);
    });
  }

  /** A typed value whose struct is known. */
  private variant(struct: DeclaredStruct, value: string): void {
    if (this.compiler.inStream) {
      this.count(this.let(`w.message.types.idOf(${this.constant("shape", struct)})`), true);
    } else {
      const name = encodedName(struct.name as string);
      const stores = wordsOf(name).map(([offset, word]) => `w.view.setInt32(at + ${offset}, ${word});`);
      this.fast(
        `at + ${name.length} <= w.end`,
        `${stores.join(" ")} at += ${name.length};`,
        `w.writeBytes(${this.constant("name", name)})`,
      );
    }
    this.write(struct, value);
  }

  private polymorphic(shape: Family, base: DeclaredStruct, value: string): void {
    if (!shape.Base) return this.variant(base, value);
    const isBase = `${value}?.constructor === ${this.constant("Class", shape.Base)}`;
    this.cases([[isBase, () => this.variant(base, value)]], () =>
      this.call(this.invoke(this.compiler.writerOf(shape), value)),
    );
  }
}
