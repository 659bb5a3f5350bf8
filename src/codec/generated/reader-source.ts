import { rootName } from "../../shape/describe";
import { isZigZag, SCALARS } from "../../shape/scalars";
import type { ArrayShape, Read, ScalarShape, Shape, StructShape, TypedShape } from "../../shape/shape";
import { isPaidInAdvance } from "../../shape/sizes";
import { assignmentOrder, stepOf } from "../../shape/struct";
import { setProperty, TYPE_KEY } from "../../shape/values";
import { filler, starter } from "../assembly";
import { holdsDoubles, readDoubles, TRUSTED_COUNT } from "../closures/collections";
import { encodedName } from "../closures/typed";
import type { Compiler } from "../codec";
import { charge, chargeItems, descendReading } from "../guards";
import { FIXED_WIDTH, wordsOf } from "./fixed-width";
import { quote, Source } from "./source";

/**
 * Generates the reader of one shape. Where the input is short or damaged it calls the closure of the shape, which
 * throws, so that both back ends fail alike. Each method returns the variable that holds what it read.
 */
export class ReaderSource extends Source {
  constructor(
    root: Shape,
    private readonly compiler: Compiler,
    private readonly closureOf: (shape: Shape) => Read,
  ) {
    super(root);
  }

  generate(): Read | undefined {
    this.line("const { bytes, view, end } = r;");
    const result = this.read(this.root);
    this.line(`r.at = at; return ${result};`);
    return this.compile(`read_${rootName(this.root)}`, "r", "depth");
  }

  private read(shape: Shape): string {
    this.size++;
    if (this.size > 1 && !this.compiler.mayInline(shape)) return this.call(this.invoke(this.compiler.readerOf(shape)));
    if (shape.kind === "scalar") return this.scalar(shape);
    if (shape.kind === "string") return this.call(`r.readText(${this.count(shape.varint, 0)})`);
    if (this.canInline(shape)) {
      if (shape.kind === "struct") return this.inside(shape, () => this.struct(shape));
      if (shape.kind === "array" && isInlineArray(shape, this.compiler)) return this.array(shape);
      if (shape.kind === "typed" && shape.base && !this.compiler.compact) return this.typed(shape, shape.base);
      if (shape.kind === "optional") {
        return this.either(
          this.scalar(SCALARS.boolean),
          () => (isPaidInAdvance(shape) ? this.read(shape.inner) : this.charged(shape.inner)),
          () => String(shape.absent),
        );
      }
    }
    return this.call(this.invoke(this.compiler.readerOf(shape)));
  }

  private charged(shape: Shape): string {
    const heap = this.compiler.sizes.heap(shape);
    if (heap > 0)
      this.line(
        `if ((r.message.heapLeft -= ${heap}) < 0) { r.at = at; ${this.constant("charge", charge)}(r, 0, ${this.compiler.sizes.least(shape)}); }`,
      );
    return this.read(shape);
  }

  private invoke(read: Read): string {
    return `${this.constant("read", read)}(r, ${this.depth})`;
  }

  private let(expression: string, after = ""): string {
    const value = this.variable("value");
    this.line(`const ${value} = ${expression};${after}`);
    return value;
  }

  private call(expression: string): string {
    this.line("r.at = at;");
    return this.let(expression, " at = r.at;");
  }

  private either(condition: string, then: () => string, otherwise: () => string): string {
    const value = this.variable("value");
    this.line(`let ${value};`);
    this.block(`if (${condition})`, () => this.line(`${value} = ${then()};`));
    this.block("else", () => this.line(`${value} = ${otherwise()};`));
    return value;
  }

  private failIf(condition: string, failing: string): void {
    this.line(`if (${condition}) { r.at = at; throw ${failing}; }`);
  }

  private scalar(shape: ScalarShape): string {
    const closure = this.invoke(this.compiler.readerOf(shape));
    const inline = FIXED_WIDTH[shape.name];
    if (shape.name === "boolean") {
      this.failIf("at >= end || bytes[at] > 1", closure);
      return this.let("bytes[at++] === 1");
    }
    if (!inline) return this.call(closure);
    if (isZigZag(shape, this.compiler.compact)) {
      return this.either(
        "at < end && bytes[at] < 0x80",
        () => "bytes[at] >>> 1 ^ -(bytes[at++] & 1)",
        () => this.call("r.readZigZag()"),
      );
    }
    this.failIf(`at + ${shape.size} > end`, closure);
    return this.let(`view.get${inline.accessor}(at)`, ` at += ${shape.size};`);
  }

  private count(varint: boolean, itemSize: number): string {
    const compact = varint || this.compiler.compact;
    const [size, peek, valid] = compact ? [1, "bytes[at]", "< 0x80"] : [4, "view.getInt32(at)", ">= 0"];
    const count = this.variable("count");
    const held = itemSize > 0 ? ` && ${count} * ${itemSize} <= end - at - ${size}` : "";
    this.line(`let ${count};`);
    this.line(`if (at + ${size} <= end && (${count} = ${peek}) ${valid}${held}) at += ${size};`);
    this.line(`else { r.at = at; ${count} = r.readCount(${compact}, ${itemSize}); at = r.at; }`);
    return count;
  }

  private checkDepth(): void {
    this.failIf(`${this.depth} < 1`, `${this.constant("tooDeep", descendReading)}(r, 0)`);
  }

  private struct(shape: StructShape): string {
    this.checkDepth();
    const values = shape.fields.map((field, index) =>
      this.at({ step: stepOf(shape, index) }, () => this.read(field.shape)),
    );
    if (shape.build.how !== "literal" || shape.finish || shape.afterRead) {
      this.mark();
      this.line("r.at = at;");
    }
    const built = this.build(shape, values);
    for (const step of [shape.finish, shape.afterRead]) {
      if (!step) continue;
      this.mark();
      this.line(`${this.constant("finish", step)}(${built});`);
    }
    return built;
  }

  private build(shape: StructShape, values: readonly string[]): string {
    const { build, fields } = shape;
    if (build.how === "call") return this.let(`${this.constant("make", build.make)}([${values.join(", ")}])`);
    if (build.how === "start") {
      const built = this.let(`${this.constant("start", starter(shape))}([${values.join(", ")}])`);
      this.line(`${this.constant("fill", filler(shape))}(${built}, [${values.join(", ")}]);`);
      return built;
    }
    if (build.how === "literal") {
      // In brackets, `__proto__` is a key like any other.
      const entry = (key: string, value: string): string =>
        `${key === "__proto__" ? `[${quote(key)}]` : quote(key)}: ${value}`;
      const entries = assignmentOrder(shape).map((index) => entry(fields[index].key as string, values[index]));
      if (build.typeName !== undefined) entries.unshift(entry(TYPE_KEY, this.constant("name", build.typeName)));
      return this.let(`{ ${entries.join(", ")} }`);
    }
    let Made = this.constant("Class", build.Class);
    if (!build.construct) {
      // Unlike Object.create, an empty constructor lets the engine keep the fields inside the object.
      const Blank = this.variable("Blank");
      this.declare(`function ${Blank}() {}\n${Blank}.prototype = ${Made}.prototype;`);
      Made = Blank;
    }
    const built = this.let(`new ${Made}()`);
    for (const index of assignmentOrder(shape)) {
      const key = fields[index].key as string;
      const assignment =
        key === "__proto__"
          ? `${this.constant("setProperty", setProperty)}(${built}, ${quote(key)}, ${values[index]});`
          : `${built}[${quote(key)}] = ${values[index]};`;
      this.at({ step: stepOf(shape, index) }, () => this.line(assignment), true);
    }
    return built;
  }

  private array(shape: ArrayShape): string {
    const { element, varint } = shape;
    this.checkDepth();
    const count = this.count(varint, this.compiler.sizes.least(element));
    this.line(
      `r.at = at; ${this.constant("chargeItems", chargeItems)}(r, "array", ${count}, ${this.compiler.sizes.itemHeap(shape)});`,
    );
    if (holdsDoubles(shape)) {
      return this.let(`${this.constant("readDoubles", readDoubles)}(view, at, ${count})`, ` at += ${count} * 8;`);
    }
    const items = this.let(
      `new Array(${element.kind === "scalar" ? count : `${count} <= ${TRUSTED_COUNT} ? ${count} : 0`})`,
    );
    const index = this.trackedVariable("index");
    this.block(`for (${index} = 0; ${index} < ${count}; ${index}++)`, () => {
      this.line(`${items}[${index}] = ${this.at({ step: null, index }, () => this.read(element))};`);
    });
    return items;
  }

  private typed(shape: TypedShape, base: StructShape): string {
    const name = encodedName(base.name as string);
    const checks = wordsOf(name).map(([offset, word]) => ` && view.getInt32(at + ${offset}) === ${word}`);
    const readBase = (): string => {
      this.line(`at += ${name.length};`);
      return this.charged(base);
    };
    return this.either(`at + ${name.length} <= end${checks.join("")}`, readBase, () =>
      this.call(this.invoke(this.closureOf(shape))),
    );
  }
}

/** Items of no width need the closure's care. */
export function isInlineArray(shape: ArrayShape, compiler: Compiler): boolean {
  return shape.form === "array" && compiler.sizes.least(shape.element) > 0;
}
