import { childrenOf } from "../../shape/children";
import { rootName } from "../../shape/describe";
import { isZigZag, MAX_TIME, SCALARS } from "../../shape/scalars";
import type {
  ArrayShape,
  Build,
  EnumShape,
  MapShape,
  Read,
  ScalarShape,
  Shape,
  StructShape,
  UnionShape,
} from "../../shape/shape";
import { isPaidInAdvance } from "../../shape/sizes";
import { assignmentOrder, stepOf } from "../../shape/struct";
import { TYPE_KEY } from "../../shape/values";
import { setField } from "../assembly";
import {
  holdsDoubles,
  readDoubles,
  repeatedElement,
  repeatedKey,
  stepFor,
  TRUSTED_COUNT,
} from "../closures/collections";
import { encodedName } from "../closures/typed";
import type { Compiler } from "../codec";
import { charge, chargeItems, descendReading } from "../guards";
import { FIXED_WIDTH, wordsOf } from "./fixed-width";
import { isInlineCollection, isInlineUnion, type SeenVariants } from "./inlining";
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
    return this.returning(() => this.read(this.root));
  }

  /** The reader of an open union, with a short cut for each variant that it has met. */
  generateFor(seen: SeenVariants, otherwise: Read): Read | undefined {
    this.size++;
    return this.returning(() => this.variants(seen, otherwise));
  }

  private returning(body: () => string): Read | undefined {
    this.line("const { bytes, view, end } = r;");
    const result = body();
    this.line(`r.at = at; return ${result};`);
    return this.compile(`read_${rootName(this.root)}`, "r", "depth");
  }

  private read(shape: Shape): string {
    const isBarred = this.size++ > 0 && !this.compiler.mayInline(shape);
    return (!isBarred && this.inline(shape)) || this.call(this.invoke(this.compiler.readerOf(shape)));
  }

  private inline(shape: Shape): string | undefined {
    if (shape.kind === "scalar") return this.scalar(shape);
    if (shape.kind === "string") return this.call(`r.readText(${this.count(shape.varint, 0)})`);
    if (shape.kind === "enum") return this.enum(shape);
    if (shape.kind === "struct" && shape.constant) return this.unit(shape);
    if (!this.canInline(shape)) return undefined;
    if (shape.kind === "struct") return this.inside(shape, () => this.struct(shape));
    if (shape.kind === "array" || shape.kind === "map")
      return isInlineCollection(shape, this.compiler) ? this.collection(shape) : undefined;
    if (shape.kind === "union") return isInlineUnion(shape) ? this.union(shape) : undefined;
    if (shape.kind === "lazy") return this.read(shape.plan());
    if (shape.kind === "mapped") {
      const base = this.read(shape.base);
      this.mark();
      return this.call(`${this.constant("fromBase", shape.fromBase)}(${base})`);
    }
    if (shape.kind === "typed" && shape.base && !this.compiler.compact) {
      return this.variants(new Map([[shape.base.name, shape.base]]), this.compiler.readerOf(shape));
    }
    if (shape.kind !== "optional") return undefined;
    const inner = (): string => (isPaidInAdvance(shape) ? this.read(shape.inner) : this.charged(shape.inner));
    return this.choice([[this.scalar(SCALARS.boolean), inner]], () => String(shape.absent));
  }

  private enum(shape: EnumShape): string {
    const [size, ordinal] = shape.varint || this.compiler.compact ? [1, "bytes[at]"] : [4, "view.getInt32(at)"];
    // An ordinal from 128 up takes more than one byte.
    const values = this.constant("values", size === 1 ? shape.values.slice(0, 0x80) : shape.values);
    const value = this.let(`at + ${size} <= end ? ${values}[${ordinal}] : undefined`);
    return this.choice([[`${value} !== undefined`, () => this.let(value, ` at += ${size};`)]], () =>
      this.call(this.invoke(this.compiler.readerOf(shape))),
    );
  }

  private unit(shape: StructShape): string {
    const [isThere, pass] = this.compiler.compact
      ? ["at < end && bytes[at] === 0", "at++"]
      : ["r.message.empties < r.limits.maxEmptyValues", "r.message.empties++"];
    const value = (): string => this.let(this.constant("constant", shape.constant) + ".value", ` ${pass};`);
    return this.choice([[`${isThere} && ${this.depth} >= 1`, value]], () =>
      this.call(this.invoke(this.compiler.readerOf(shape))),
    );
  }

  private union(shape: UnionShape): string {
    const index = this.let("at < end ? bytes[at] : -1");
    const variant = (each: Shape) => (): string => (this.line("at++;"), this.charged(each));
    return this.choice(
      shape.variants.map((each, place) => [`${index} === ${place}`, variant(each)]),
      () => this.call(this.invoke(this.closureOf(shape))),
    );
  }

  private variants(seen: SeenVariants, otherwise: Read): string {
    const declared =
      this.compiler.compact && this.let("at < end && bytes[at] < 0x80 ? r.message.types[bytes[at]] : undefined");
    const cases = [...seen].map(([selector, variant]): [string, () => string] => {
      const name = declared ? undefined : encodedName(selector as string);
      const words =
        name &&
        wordsOf(name)
          .map(([offset, word]) => ` && view.getInt32(at + ${offset}) === ${word}`)
          .join("");
      const test = name
        ? `at + ${name.length} <= end${words}`
        : `${declared} === ${this.constant("declared", selector)}`;
      return [test, () => (this.line(`at += ${name?.length ?? 1};`), this.charged(variant))];
    });
    return this.choice(cases, () => this.call(this.invoke(otherwise)));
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

  private call(expression: string): string {
    this.line("r.at = at;");
    return this.let(expression, " at = r.at;");
  }

  private choice(
    cases: readonly (readonly [condition: string, body: () => string])[],
    otherwise: () => string,
  ): string {
    const value = this.variable("value");
    const assigning = (body: () => string) => (): void => this.line(`${value} = ${body()};`);
    this.line(`let ${value};`);
    this.cases(
      cases.map(([condition, body]) => [condition, assigning(body)]),
      assigning(otherwise),
    );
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
    if (shape.name === "date") {
      const time = this.let("at + 8 <= end ? view.getInt32(at) * 2 ** 32 + view.getUint32(at + 4) : NaN");
      return this.choice([[`Math.abs(${time}) <= ${MAX_TIME}`, () => this.let(`new Date(${time})`, " at += 8;")]], () =>
        this.call(closure),
      );
    }
    if (!inline) return this.call(closure);
    if (isZigZag(shape, this.compiler.compact)) {
      return this.choice([["at < end && bytes[at] < 0x80", () => "bytes[at] >>> 1 ^ -(bytes[at++] & 1)"]], () =>
        this.call("r.readZigZag()"),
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
    if (build.how === "literal") {
      // In brackets, `__proto__` is a key like any other.
      const entry = (key: string, value: string): string =>
        `${key === "__proto__" ? `[${quote(key)}]` : quote(key)}: ${value}`;
      const entries = assignmentOrder(shape).map((index) => entry(fields[index].key as string, values[index]));
      if (build.typeName !== undefined) entries.unshift(entry(TYPE_KEY, this.constant("name", build.typeName)));
      return this.let(`{ ${entries.join(", ")} }`);
    }
    const built = this.let(build.how === "start" ? this.started(shape, build, values) : `new ${this.maker(build)}()`);
    for (const index of assignmentOrder(shape)) {
      const { key, access } = fields[index];
      const assign = (build.how === "start" && build.assign) || setField;
      if (assign !== setField || access || key === "__proto__") {
        this.mark();
        this.line(
          `${this.constant("assign", assign)}(${this.constant("field", fields[index])}, ${built}, ${values[index]});`,
        );
      } else {
        this.at({ step: key }, () => this.line(`${built}[${quote(key as string)}] = ${values[index]};`), true);
      }
    }
    return built;
  }

  private started(
    { fields }: StructShape,
    { needs, start }: Extract<Build, { how: "start" }>,
    values: readonly string[],
  ): string {
    const needed = needs.map(
      (key) => values[key === undefined ? -1 : fields.findIndex((field) => field.key === key)] ?? "undefined",
    );
    return `${this.constant("start", start)}([${needed.join(", ")}])`;
  }

  private collection(shape: ArrayShape | MapShape): string {
    const { sizes } = this.compiler;
    this.checkDepth();
    const count = this.count(
      shape.varint,
      childrenOf(shape).reduce((sum, child) => sum + sizes.least(child), 0),
    );
    this.line(
      `r.at = at; ${this.constant("chargeItems", chargeItems)}(r, "${shape.form}", ${count}, ${sizes.itemHeap(shape)});`,
    );
    if (shape.kind === "map") return this.map(shape, count);
    if (shape.form === "array") return this.array(shape, count);
    const set = this.let(`new ${this.constant("Class", Set)}()`);
    const index = this.trackedVariable("index");
    this.block(`for (${index} = 0; ${index} < ${count}; ${index}++)`, () =>
      this.line(`${set}.add(${this.at({ step: null, index }, () => this.read(shape.element))});`),
    );
    this.mark();
    this.failIf(`${set}.size < ${count}`, `${this.constant("repeated", repeatedElement)}(r)`);
    return set;
  }

  private map(shape: MapShape, count: string): string {
    const map = this.let(`new ${this.constant("Class", Map)}()`);
    const [index, step] = [this.variable("index"), this.trackedVariable("step")];
    this.block(`for (let ${index} = 0; ${index} < ${count}; ${index}++)`, () =>
      this.at({ step: null, index: step }, () => {
        this.line(`${step} = ${index};`);
        const key = this.read(shape.key);
        this.line(`${step} = ${this.constant("stepFor", stepFor)}(${key}, ${index});`);
        this.mark();
        const value = this.read(shape.value);
        this.mark();
        this.failIf(
          `${map}.set(${key}, ${value}).size === ${index}`,
          `${this.constant("repeated", repeatedKey)}(r, ${key})`,
        );
      }),
    );
    return map;
  }

  private array(shape: ArrayShape, count: string): string {
    const { element } = shape;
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
}
