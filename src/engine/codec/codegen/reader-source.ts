import { isOrdinaryKey, TYPE_KEY } from "../../../base/support/objects";
import { childrenOf } from "../../shape/children";
import { rootName } from "../../shape/describe";
import type { EnumPlan, Plan, StructPlan } from "../../shape/plan";
import { isZigZag, MAX_TIME, SCALARS } from "../../shape/scalars";
import { isPaidInAdvance } from "../../shape/sizes";
import { stepOf, TUPLE, WRAPPER } from "../../shape/struct";
import type { ArrayWire, ConstantWire, MapWire, Read, ScalarWire, UnionWire } from "../../shape/wire";
import { holdsDoubles, readDoubles, repeatedElement, repeatedKey, TRUSTED_COUNT } from "../closures/collections";
import { encodedName } from "../closures/polymorphic";
import { supplied } from "../closures/struct";
import type { Compiler } from "../codec";
import { charge, chargeItems, descendReading } from "../guards";
import { assignmentOrder, neededIndexes, propertiesOf, setField } from "../values/assembly";
import { stepFor } from "../values/contents";
import { FIXED_WIDTH, wordsOf } from "./fixed-width";
import { isInlineCollection, isInlineUnion, type SeenVariants } from "./inlining";
import { quote, Source } from "./source";

/**
 * Generates the reader of one shape. Where the input is short or damaged it calls the closure of the shape, which
 * throws, so that both back ends fail alike. Each method returns the variable that holds what it read.
 */
export class ReaderSource extends Source {
  constructor(
    root: Plan,
    private readonly compiler: Compiler,
    private readonly closureOf: (shape: Plan) => Read,
  ) {
    super(root);
  }

  generate(): Read | undefined {
    return this.returning(() => this.read(this.root));
  }

  /** The reader of a family, with a short cut for each variant that it has met. */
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

  private read(shape: Plan): string {
    const isBarred = this.size++ > 0 && !this.compiler.mayInline(shape);
    return (
      (!isBarred && this.inline(shape)) ||
      this.call(`${this.codec("read", () => this.compiler.readerOf(shape))}(r, ${this.depth})`)
    );
  }

  private inline(shape: Plan): string | undefined {
    if (shape.kind === "scalar") return this.scalar(shape);
    if (shape.kind === "string") return this.call(`r.readText(${this.count(shape.varint, 0)})`);
    if (shape.kind === "enum") return this.enum(shape);
    if (shape.kind === "constant") return this.unit(shape);
    if (!this.canInline(shape)) return undefined;
    if (shape.kind === "struct") return this.inside(shape, () => this.struct(shape));
    if (shape.kind === "array" || shape.kind === "map")
      return isInlineCollection(shape, this.compiler) ? this.collection(shape) : undefined;
    if (shape.kind === "union") return isInlineUnion(shape) ? this.union(shape) : undefined;
    if (shape.kind === "lazy") return shape.variesByStream ? undefined : this.read(shape.plan([]));
    if (shape.kind === "mapped" || shape.kind === "converted") {
      const base = this.read(shape.base);
      this.mark();
      return this.call(
        shape.kind === "mapped"
          ? `${this.constant("fromBase", shape.fromBase)}(${base})`
          : `${this.constant("convert", shape.convert)}(${base}, r)`,
      );
    }
    if (shape.kind === "polymorphic" && shape.base && !this.compiler.inStream) {
      return this.variants(new Map([[shape.base.name, shape.base]]), this.compiler.readerOf(shape));
    }
    if (shape.kind !== "optional" || shape.ifAbsent) return undefined;
    const inner = (): string => (isPaidInAdvance(shape) ? this.read(shape.inner) : this.charged(shape.inner));
    return this.choice([[this.scalar(SCALARS.boolean), inner]], () => String(shape.absent));
  }

  private enum(shape: EnumPlan): string {
    const [size, ordinal] = shape.varint || this.compiler.inStream ? [1, "bytes[at]"] : [4, "view.getInt32(at)"];
    // An ordinal from 128 up takes more than one byte.
    const values = this.constant("values", size === 1 ? shape.values.slice(0, 0x80) : shape.values);
    const value = this.let(`at + ${size} <= end ? ${values}[${ordinal}] : undefined`);
    return this.choice([[`${value} !== undefined`, () => this.let(value, ` at += ${size};`)]], () =>
      this.call(this.invoke(this.compiler.readerOf(shape))),
    );
  }

  private unit(shape: ConstantWire): string {
    const [isThere, pass] = this.compiler.inStream
      ? ["at < end && bytes[at] === 0", "at++"]
      : ["r.message.empties < r.limits.maxEmptyValues", "r.message.empties++"];
    const value = (): string => this.let(this.constant("constant", shape) + ".value", ` ${pass};`);
    return this.choice([[`${isThere} && ${this.depth} >= 1`, value]], () =>
      this.call(this.invoke(this.compiler.readerOf(shape))),
    );
  }

  private union(shape: UnionWire<Plan>): string {
    const index = this.let("at < end ? bytes[at] : -1");
    const value = this.variable("value");
    this.line(`let ${value};`);
    this.switchOn(
      index,
      shape.variants.map((variant) => () => (this.line("at++;"), this.line(`${value} = ${this.charged(variant)};`))),
      () => this.line(`${value} = ${this.call(this.invoke(this.closureOf(shape)))};`),
    );
    return value;
  }

  private variants(seen: SeenVariants, otherwise: Read): string {
    const declared =
      this.compiler.inStream && this.let("at < end && bytes[at] < 0x80 ? r.message.types[bytes[at]] : undefined");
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

  private charged(shape: Plan): string {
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

  private scalar(shape: ScalarWire): string {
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
    if (isZigZag(shape, this.compiler.inStream)) {
      return this.choice([["at < end && bytes[at] < 0x80", () => "bytes[at] >>> 1 ^ -(bytes[at++] & 1)"]], () =>
        this.call("r.readZigZag()"),
      );
    }
    this.failIf(`at + ${shape.size} > end`, closure);
    return this.let(`view.get${inline.accessor}(at)`, ` at += ${shape.size};`);
  }

  private count(varint: boolean, itemSize: number): string {
    const inStream = varint || this.compiler.inStream;
    const [size, peek, valid] = inStream ? [1, "bytes[at]", "< 0x80"] : [4, "view.getInt32(at)", ">= 0"];
    const count = this.variable("count");
    const held = itemSize > 0 ? ` && ${count} * ${itemSize} <= end - at - ${size}` : "";
    this.line(`let ${count};`);
    this.line(`if (at + ${size} <= end && (${count} = ${peek}) ${valid}${held}) at += ${size};`);
    this.line(`else { r.at = at; ${count} = r.readCount(${inStream}, ${itemSize}); at = r.at; }`);
    return count;
  }

  private checkDepth(): void {
    this.failIf(`${this.depth} < 1`, `${this.constant("tooDeep", descendReading)}(r, 0)`);
  }

  private struct(shape: StructPlan): string {
    this.checkDepth();
    if (shape.refuseUnknown) this.failIf("r.refusesUnknownFields", `${this.constant("refuse", shape.refuseUnknown)}()`);
    const values = shape.fields.map((field, index) =>
      this.at({ step: stepOf(shape, index) }, () => this.read(field.shape)),
    );
    for (const field of shape.added ?? []) {
      this.mark();
      values.push(this.call(`${this.constant("supplied", supplied)}(${this.constant("field", field)})`));
    }
    if (shape.build.how !== "literal" || shape.finish || shape.afterRead) {
      this.mark();
      this.line("r.at = at;");
    }
    const built = this.build(shape, values);
    for (const step of [shape.finish, shape.afterRead]) {
      if (!step) continue;
      this.mark();
      const read = step === shape.finish ? `, ${shape.keeps ? `[${values.join(", ")}]` : "undefined"}, r` : "";
      this.line(`${this.constant("finish", step)}(${built}${read});`);
    }
    return built;
  }

  private build(shape: StructPlan, values: readonly string[]): string {
    const { build } = shape;
    if (build === WRAPPER.build) return values[0];
    if (build === TUPLE.build && !shape.added && shape.fields.every(({ key }, index) => key === String(index)))
      return this.let(`[${values.join(", ")}]`);
    if (build.how === "call") return this.let(`${this.constant("make", build.make)}([${values.join(", ")}], r)`);
    const properties = propertiesOf(shape);
    let order = assignmentOrder(shape);
    let built: string;
    if (build.how === "literal") {
      const entries = order
        .filter((index) => !properties[index].omitsKey)
        .map((index): [string, string] => [properties[index].key as string, values[index]]);
      if (build.typeName !== undefined) entries.unshift([TYPE_KEY, this.constant("name", build.typeName)]);
      built = this.let(this.plainObject(entries));
      order = order.filter((index) => properties[index].omitsKey);
    } else if (build.how === "start") {
      const needed = neededIndexes(shape, build.needs).map((index) => values[index] ?? "undefined");
      built = this.let(`${this.constant("start", build.start)}([${needed.join(", ")}])`);
    } else {
      built = this.let(`new ${this.maker(build)}()`);
    }
    const assign = (build.how === "start" && build.assign) || setField;
    for (const index of order) {
      const { key, access, omitsKey } = properties[index];
      const isLiteral = build.how === "literal";
      if (assign !== setField || access || !isOrdinaryKey(key as string) || (omitsKey && !isLiteral)) {
        this.mark();
        this.line(
          `${this.constant("assign", assign)}(${this.constant("field", properties[index])}, ${built}, ${values[index]});`,
        );
      } else {
        const guard = omitsKey ? `if (${values[index]} !== undefined) ` : "";
        this.at({ step: key }, () => this.line(`${guard}${built}[${quote(key as string)}] = ${values[index]};`), true);
      }
    }
    return built;
  }

  private collection(shape: ArrayWire<Plan> | MapWire<Plan>): string {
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
    this.failIf(
      `${set}.size < ${count}`,
      `${this.constant("repeated", repeatedElement)}(r, ${this.constant("plan", shape.element)})`,
    );
    return set;
  }

  private map(shape: MapWire<Plan>, count: string): string {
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
          `${this.constant("repeated", repeatedKey)}(r, ${this.constant("plan", shape.key)}, ${key})`,
        );
      }),
    );
    return map;
  }

  private array(shape: ArrayWire<Plan>, count: string): string {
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
