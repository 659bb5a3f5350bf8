import { type Step, within } from "../../../base/errors/path";
import type { Build } from "../../shape/building";
import type { Plan } from "../../shape/plan";
import { cached } from "../../../base/support/collections";
import { isIndexLike, isInheritedKey } from "../../../base/support/objects";
import { cannotAssign } from "../values/assembly";
import { standIns } from "../closures/compiler";
import { isLargeUnion } from "./inlining";

/** Past this many inlined fields, nested structs are called instead, or the engine would not optimise the function. */
const MAX_INLINED = 96;
const MAX_LEVEL = 8;

/** A step of a path, as a constant or as the variable that holds an index. */
interface Frame {
  readonly step: Step | undefined;
  readonly index?: string;
  readonly owner?: string;
}

/** A place in a generated function where something may throw. */
interface Site {
  readonly frames: readonly Frame[];
  readonly assigning: boolean;
}

/** The only way for users' text to get into generated code. */
export const quote: (text: string) => string = JSON.stringify;

/** One member of an object literal. In brackets, `__proto__` is a key like any other. */
export function literalEntry(key: string, value: string): string {
  return `${key === "__proto__" ? `[${quote(key)}]` : quote(key)}: ${value}`;
}

type Entry = readonly [key: string, value: string];

/**
 * A declaration, and an expression that makes a plain object with its help. That is no literal, because V8 puts all
 * objects of a literal straight into its old generation once some have survived, which makes reading several times as slow.
 */
export function plainObjectCode(name: string, entries: readonly Entry[]): [declaration: string, expression: string] {
  if (entries.some(([key]) => isIndexLike(key) || isInheritedKey(key)))
    return ["", `{ ${entries.map(([key, value]) => literalEntry(key, value)).join(", ")} }`];
  const parameters = entries.map((_, index) => `value${index}`).join(", ");
  const body = entries.map(([key], index) => `this[${quote(key)}] = value${index};`).join(" ");
  // Debuggers show the name of the function.
  const declaration = `const ${name} = function Object(${parameters}) { ${body} };\n${name}.prototype = Object.prototype;`;
  return [declaration, `new ${name}(${entries.map(([, value]) => value).join(", ")})`];
}

/** Declares a constructor of blank instances. Unlike `Object.create`, it lets the engine keep the fields inside the object. */
export const blankMakerCode = (name: string, Made: string): string =>
  `function ${name}() {}\n${name}.prototype = ${Made}.prototype;`;

/** Set by the first refusal, so that a Content-Security-Policy is reported at most once. */
let forbidden = false;

export const isForbidden = (): boolean => forbidden;

export function evaluate(text: string): ((constants: unknown[]) => unknown) | undefined {
  try {
    return forbidden ? undefined : (new Function("constants", text) as (constants: unknown[]) => unknown);
  } catch (error) {
    // These two are faults of the code or of its size, and not a policy.
    if (error instanceof SyntaxError || error instanceof RangeError) throw error;
    forbidden = true;
    return undefined;
  }
}

/** Collects the text of one generated function. Everything that is not plain syntax arrives as an argument. */
export abstract class Source {
  /** How many shapes have been turned into code. */
  size = 0;
  private readonly lines: string[] = [];
  private readonly preamble: string[] = [];
  private readonly constants = new Map<unknown, string>();
  private readonly lateCodecs = new Map<unknown, string>();
  /** The variables that the `catch` block needs for the path. */
  private readonly tracked: string[] = [];
  private readonly sites: Site[] = [{ frames: [], assigning: false }];
  private readonly frames: Frame[] = [];
  private readonly openStructs = new Set<Plan>();
  private indent = "    ";
  private variables = 0;

  constructor(protected readonly root: Plan) {}

  line(text: string): void {
    this.lines.push(this.indent + text);
  }

  protected block(head: string, body: () => void): void {
    this.line(`${head} {`);
    this.indent += "  ";
    body();
    this.indent = this.indent.slice(2);
    this.line("}");
  }

  /** A chain of `if` and `else`. */
  cases(cases: readonly (readonly [condition: string, body: () => void])[], otherwise?: () => void): void {
    cases.forEach(([condition, body], index) => this.block(`${index > 0 ? "else " : ""}if (${condition})`, body));
    if (otherwise) this.block(cases.length > 0 ? "else" : "", otherwise);
  }

  /** Runs the body whose index is the value of the expression. */
  switchOn(index: string, bodies: readonly (() => void)[], otherwise?: () => void): void {
    this.block(`switch (${index})`, () => {
      bodies.forEach((body, place) => this.block(`case ${place}:`, () => (body(), this.line("break;"))));
      if (otherwise) this.block("default:", otherwise);
    });
  }

  /** Declares a variable for the expression, and returns its name. */
  let(expression: string, after = ""): string {
    const value = this.variable("value");
    this.line(`const ${value} = ${expression};${after}`);
    return value;
  }

  protected variable(hint: string): string {
    return `${hint}${++this.variables}`;
  }

  /** The name of a constructor that makes a blank instance. */
  protected maker({ Class: Made, construct }: Extract<Build, { how: "assign" }>): string {
    if (construct) return this.constant("Class", Made);
    const Blank = this.variable("Blank");
    this.preamble.push(blankMakerCode(Blank, this.constant("Class", Made)));
    return Blank;
  }

  protected plainObject(entries: readonly Entry[]): string {
    const [declaration, expression] = plainObjectCode(this.variable("Plain"), entries);
    this.preamble.push(declaration);
    return expression;
  }

  protected trackedVariable(hint: string): string {
    const name = this.variable(hint);
    this.tracked.push(name);
    return name;
  }

  constant(hint: string, value: unknown): string {
    if (!this.constants.has(value)) this.constants.set(value, this.variable(hint));
    return this.constants.get(value) as string;
  }

  /**
   * The name of a codec. While a recursive type is being compiled there is only a stand-in for it, which all types share
   * and the engine therefore cannot see through. The first call replaces that.
   */
  protected codec(hint: string, codecOf: () => unknown): string {
    const codec = codecOf();
    if (!standIns.has(codec as object)) return this.constant(hint, codec);
    return cached(this.lateCodecs, codec, () => {
      const name = this.variable(hint);
      this.preamble.push(`let ${name} = (...args) => (${name} = ${this.constant("codecOf", codecOf)}())(...args);`);
      return name;
    });
  }

  /** Notes that what follows belongs to the current path. */
  protected mark(assigning = false): void {
    this.line(`site = ${this.sites.push({ frames: [...this.frames], assigning }) - 1};`);
  }

  protected at<T>(frame: Frame, body: () => T, assigning = false): T {
    this.frames.push(frame);
    this.mark(assigning);
    const result = body();
    this.frames.pop();
    return result;
  }

  /** The expression for the depth that is left at the current place. */
  protected get depth(): string {
    return `depth - ${this.frames.length}`;
  }

  protected canInline(shape: Plan): boolean {
    if (this.frames.length >= MAX_LEVEL) return false;
    // A large union is a function of its own that calls its variants. With them inside, the engine would not optimise it.
    if (isLargeUnion(shape) || isLargeUnion(this.root)) return shape === this.root;
    if (shape.kind !== "struct") return shape === this.root || this.size < 2 * MAX_INLINED;
    const { length } = shape.fields;
    return length > 0 && !this.openStructs.has(shape) && (shape === this.root || this.size + length <= MAX_INLINED);
  }

  protected inside<T>(shape: Plan, body: () => T): T {
    this.openStructs.add(shape);
    const result = body();
    this.openStructs.delete(shape);
    return result;
  }

  /** `cursor` is the name of the writer or reader. Returns `undefined` where generating code is forbidden. */
  protected compile<F>(name: string, cursor: string, parameters: string): F | undefined {
    const { sites, tracked } = this;
    const locate = this.constant("locate", (thrown: unknown, site: number, values: unknown[]): unknown => {
      const valueOf = (variable: string | undefined): unknown => values[tracked.indexOf(variable as string)];
      return sites[site].frames.reduceRight(
        (error, { step, index, owner }) =>
          step === undefined ? error : within(error, index ? (valueOf(index) as number) : step, valueOf(owner)),
        sites[site].assigning ? cannotAssign(thrown) : thrown,
      );
    });
    const text = [
      '"use strict";',
      // Unlike parameters, the engine treats these as constants.
      `const [${[...this.constants.values()].join(", ")}] = constants;`,
      ...this.preamble,
      `return function ${name.replace(/\W/g, "_").slice(0, 80)}(${cursor}, ${parameters}) {`,
      `  let ${[`at = ${cursor}.at`, "site = 0", ...tracked].join(", ")};`,
      "  try {",
      ...this.lines,
      "  } catch (error) {",
      `    throw ${locate}(error, site, [${tracked.join(", ")}]);`,
      "  }",
      "};",
    ].join("\n");
    return evaluate(text)?.([...this.constants.keys()]) as F | undefined;
  }
}
