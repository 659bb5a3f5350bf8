import { putVarUint } from "../../bytes/bytes";
import { rootName } from "../../shape/describe";
import { isZigZag } from "../../shape/scalars";
import type { ArrayShape, ScalarShape, Shape, StructShape, TypedShape, Write } from "../../shape/shape";
import { stepOf } from "../../shape/struct";
import { getProperty, isInheritedKey } from "../../shape/values";
import { holdsDoubles } from "../closures/collections";
import { checkStruct } from "../closures/struct";
import { encodedName } from "../closures/typed";
import type { Compiler } from "../codec";
import { itemsOf } from "../contents";
import { descendWriting } from "../guards";
import { FIXED_WIDTH, wordsOf } from "./fixed-width";
import { quote, Source } from "./source";

/**
 * Generates the writer of one shape. It holds only fast paths: a value that misses one, being invalid or short of
 * room, goes to the closure of its shape, which grows the buffer or throws.
 */
export class WriterSource extends Source {
  constructor(
    root: Shape,
    private readonly compiler: Compiler,
    private readonly closureOf: (shape: Shape) => Write,
  ) {
    super(root);
  }

  generate(): Write | undefined {
    this.write(this.root, "value");
    this.line("w.at = at;");
    return this.compile(`write_${rootName(this.root)}`, "w", "value, depth");
  }

  private write(shape: Shape, value: string): void {
    this.size++;
    if (this.size > 1 && !this.compiler.mayInline(shape))
      return this.call(this.invoke(this.compiler.writerOf(shape), value));
    if (shape.kind === "scalar") return this.scalar(shape, value);
    if (shape.kind === "string") {
      return this.call(`w.${shape.varint || this.compiler.compact ? "writeVarString" : "writeString"}(${value})`);
    }
    if (this.canInline(shape)) {
      if (shape.kind === "struct") return this.inside(shape, () => this.struct(shape, value));
      if (shape.kind === "array" && shape.form === "array") return this.array(shape, value);
      if (shape.kind === "typed" && shape.base && !shape.base.keyed) return this.typed(shape, shape.base, value);
      if (shape.kind === "optional") {
        const present = `${value} !== ${shape.absent}`;
        this.fast("at < w.end", `w.bytes[at++] = ${present} ? 1 : 0;`, `w.writeBoolean(${present})`);
        return this.block(`if (${present})`, () => this.write(shape.inner, value));
      }
    }
    this.call(this.invoke(this.compiler.writerOf(shape), value));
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

  private scalar(shape: ScalarShape, value: string): void {
    const otherwise = this.invoke(this.compiler.writerOf(shape), value);
    const inline = FIXED_WIDTH[shape.name];
    if (shape.name === "boolean") {
      this.fast(`typeof ${value} === "boolean" && at < w.end`, `w.bytes[at++] = ${value} ? 1 : 0;`, otherwise);
    } else if (!inline) {
      this.call(otherwise);
    } else if (isZigZag(shape, this.compiler.compact)) {
      this.varUint(`${inline.fits(value)} && `, `(${value} << 1 ^ ${value} >> 31) >>> 0`, otherwise);
    } else {
      const store = `w.view.set${inline.accessor}(at, ${value}); at += ${shape.size};`;
      this.fast(`${inline.fits(value)} && at + ${shape.size} <= w.end`, store, otherwise);
    }
  }

  private checkDepth(): void {
    this.line(`if (${this.depth} < 1) ${this.constant("tooDeep", descendWriting)}(w, 0);`);
  }

  private struct(shape: StructShape, value: string): void {
    const check = `${this.constant("checkStruct", checkStruct)}(${this.constant("shape", shape)}, ${value});`;
    this.line(shape.owner ? `if (${value}?.constructor !== ${this.constant("Class", shape.owner)}) ${check}` : check);
    this.checkDepth();
    const owner = this.trackedVariable("object");
    this.line(`${owner} = ${value};`);
    const parts = shape.split && this.variable("parts");
    if (parts) this.line(`const ${parts} = ${this.constant("split", shape.split)}(${value});`);
    shape.fields.forEach(({ key = "", shape: field }, index) => {
      this.at({ step: stepOf(shape, index), owner }, () => {
        const part = this.variable("field");
        const property = isInheritedKey(key)
          ? `${this.constant("getProperty", getProperty)}(${value}, ${quote(key)})`
          : `${value}[${quote(key)}]`;
        this.line(`const ${part} = ${parts ? `${parts}[${index}]` : property};`);
        this.write(field, part);
      });
    });
  }

  private array(shape: ArrayShape, value: string): void {
    const [owner, index] = [this.trackedVariable("array"), this.trackedVariable("index")];
    const [count, item] = [this.variable("count"), this.variable("item")];
    this.line(`if (!Array.isArray(${value})) ${this.constant("itemsOf", itemsOf)}({ form: "array" }, ${value});`);
    this.checkDepth();
    this.line(`const ${count} = (${owner} = ${value}).length;`);
    if (shape.varint || this.compiler.compact) this.varUint("", count, `w.writeVarUint(${count})`);
    else this.fast("at + 4 <= w.end", `w.view.setInt32(at, ${count}); at += 4;`, `w.writeInt(${count})`);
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

  private typed(shape: TypedShape, base: StructShape, value: string): void {
    const writeBase = (): void => {
      if (this.compiler.compact) {
        const id = this.variable("id");
        this.line(`const ${id} = w.message.types.idOf(${this.constant("shape", base)});`);
        this.varUint("", id, `w.writeVarUint(${id})`);
      } else {
        const name = encodedName(base.name as string);
        const stores = wordsOf(name).map(([offset, word]) => `w.view.setInt32(at + ${offset}, ${word});`);
        const otherwise = `w.writeBytes(${this.constant("name", name)})`;
        this.fast(`at + ${name.length} <= w.end`, `${stores.join(" ")} at += ${name.length};`, otherwise);
      }
      this.write(base, value);
    };
    if (!shape.Base) return writeBase();
    this.block(`if (${value}?.constructor === ${this.constant("Class", shape.Base)})`, writeBase);
    this.block("else", () => this.call(this.invoke(this.closureOf(shape), value)));
  }
}
