import { BUILT_IN_NAMES } from "../../../engine/shape/built-ins";
import type { Stored } from "../../../engine/shape/stored";
import { isInheritedKey } from "../../../base/support/objects";
import { type Expression, Expressions } from "./expressions";
import { classesIn, type ClassModel, lineOf } from "./model";
import { Identifiers, literal, propertyKey } from "./names";

/** Writes the TypeScript module for the types of one file. */
export class TypeModule {
  private readonly classes: Map<string, ClassModel>;
  private readonly identifiers = new Map<string, string>();
  private readonly expressions: Expressions;
  private readonly written = new Map<ClassModel, string>();
  private readonly begun = new Set<ClassModel>();
  private readonly overrides: string[] = [];
  private readonly fieldNames: Set<string>;

  /** `roots` has the stored shapes of each channel or type, and `tableName` is what the module exports them as. */
  constructor(
    private readonly roots: ReadonlyMap<string, readonly Stored[]>,
    private readonly tableName: string,
  ) {
    this.classes = classesIn([...roots.values()].flat());
    const identifiers = new Identifiers(new Set(this.classes.keys()));
    for (const name of this.classes.keys()) this.identifiers.set(name, identifiers.from(name));
    this.expressions = new Expressions(this.identifiers, identifiers);
    this.fieldNames = new Set([...this.classes.values()].flatMap(storedNames));
  }

  source(): string {
    const { expressions } = this;
    for (const model of this.classes.values()) this.writeClass(model);
    const table = [...this.roots].map(
      ([name, shapes]) => `  ${propertyKey(name)}: ${this.merged(shapes).schema.replace(/^\(\) => /, "")},`,
    );
    const imports = [...expressions.imports].sort((a, b) => a.localeCompare(b, "en"));
    const parts = [
      `import {\n${imports.map((name) => `  ${name},\n`).join("")}} from "fatewire";`,
      ...expressions.constants,
      ...this.written.values(),
      ...this.overrides,
      [`export const ${this.tableName} = {`, ...table, "};"].join("\n"),
    ];
    return `${parts.join("\n\n")}\n`;
  }

  /** Joined files can store one field in several ways, and only `AnySchema` reads them all. */
  private merged(shapes: readonly Stored[]): Expression {
    const all = shapes.map((shape) => this.expressions.of(shape));
    return all.every(({ schema }) => schema === all[0].schema) ? all[0] : this.expressions.any;
  }

  private writeClass(model: ClassModel): void {
    if (this.begun.has(model)) return;
    // A class must follow its base. It should follow the classes of its fields, which then need no forward reference.
    if (model.base) this.writeClass(model.base);
    if (this.begun.has(model) || (model.base && !this.written.has(model.base))) return;
    this.begun.add(model);
    for (const { shape } of model.versions.flatMap((version) => version.fields)) {
      const used = (shape.kind === "struct" || shape.kind === "polymorphic") && this.classes.get(shape.name as string);
      if (used) this.writeClass(used);
    }
    const identifier = this.identifiers.get(model.name) as string;
    const inherited = new Set(lineOf(model.base).flatMap(storedNames));
    const own = [...new Set(storedNames(model))].filter((name) => !inherited.has(name));
    const members = [...own.map((name) => this.field(model, name)), ...this.wrappedValue(model, identifier)];
    const heritage = model.base ? ` extends ${this.identifiers.get(model.base.name)}` : "";
    const body = members.map((member) => `\n  ${member}`).join("") + (members.length > 0 ? "\n" : "");
    this.written.set(model, `${this.decorators(model, identifier)}\nexport class ${identifier}${heritage} {${body}}`);
  }

  private decorators({ name, polymorphic, versions }: ClassModel, identifier: string): string {
    const { expressions } = this;
    const hasOwnName = !name.startsWith("\0") && name !== identifier;
    const aliases = [
      ...new Set([
        ...(hasOwnName && !polymorphic ? [name] : []),
        ...versions.flatMap((version) => version.aliases ?? []),
      ]),
    ];
    const container = `@${expressions.use("Container")}${aliases.length > 0 ? `({ aliases: [${aliases.map(literal).join(", ")}] })` : ""}`;
    return polymorphic && name !== "" ? `${container}\n@${expressions.use("AsType")}(${literal(name)})` : container;
  }

  private field(model: ClassModel, name: string): string {
    const family = [...this.classes.values()].filter((each) => lineOf(each).includes(model));
    const versions = family.flatMap((each) => each.versions);
    const shapes = versions.flatMap(({ fields }) =>
      fields.filter((field) => field.name === name).map((field) => field.shape),
    );
    let { schema, type } = this.merged(shapes);
    if (shapes.length < versions.length)
      [schema, type] = [`${this.expressions.use("optional")}(${schema})`, `${type} | undefined`];
    // With emitDecoratorMetadata, a bare class name would be evaluated before its class exists.
    const isAhead = [...this.classes.values()].some(
      (each) => !this.written.has(each) && this.identifiers.get(each.name) === type,
    );
    let key = name;
    while (isInheritedKey(key) || (key !== name && this.fieldNames.has(key))) key += "_";
    const options = key === name ? "" : `, { name: ${literal(name)} }`;
    return `@${this.expressions.use("Field")}(${schema}${options}) ${propertyKey(key)}!: ${isAhead ? `${type} & {}` : type};`;
  }

  /** A class that an adapter or another nameless schema stored gets that value as its one property. */
  private wrappedValue({ versions }: ClassModel, identifier: string): string[] {
    const wrapped = versions
      .filter(({ form }) => form === "wrapper")
      .flatMap(({ fields }) => fields.map((field) => field.shape));
    if (wrapped.length === 0) return [];
    const { expressions } = this;
    const { schema, type } = this.merged(wrapped);
    const key = `stored${identifier}`;
    const toInstance = `(${key}) => Object.assign(new ${identifier}(), { ${key} })`;
    const base = this.unthunked(schema);
    this.overrides.push(
      `${expressions.use("registerSchema")}(${identifier}, ${base}.map(${toInstance}, (instance) => instance.${key}));`,
    );
    return [`${key}!: ${type};`];
  }

  private unthunked(source: string): string {
    const target = source.replace(/^\(\) => /, "");
    return [...this.identifiers.values(), ...BUILT_IN_NAMES].includes(target)
      ? `${this.expressions.use("schemaOfClass")}(${target})`
      : target;
  }
}

function storedNames({ versions }: ClassModel): string[] {
  return versions.flatMap(({ form, fields }) => (form === "wrapper" ? [] : fields.map((field) => field.name)));
}
