import type { Declared, VariantPicker } from "../../shape/declared";
import { ownerOf } from "../../shape/struct";
import { FIXED_WIDTH } from "./fixed-width";
import { quote, type Source } from "./source";

/** A picker that has short cuts for generated code. They set the variable `index` to what `pick` would give, or leave it. */
export interface CodePicker extends VariantPicker, Partial<ShortCuts> {
  readonly pickInCode?: (source: Source, value: string, index: string) => void;
}

export interface ShortCuts {
  readonly variants: readonly Declared[];
  /** The property whose value, if it is in `byTag`, settles the variant of a plain object that has no key too many. */
  readonly tagKey: string | undefined;
  readonly byTag: ReadonlyMap<unknown, number>;
  /** The variants that share their class or primitive type with no other. */
  readonly uncontested: readonly number[];
}

/** With more tags, looking one up is faster than comparing it with each. */
const MAX_COMPARED_TAGS = 8;

export function pickInCode(
  { variants, tagKey, byTag, uncontested }: ShortCuts,
  source: Source,
  value: string,
  index: string,
): void {
  const take = (place: number): void => {
    const variant = variants[place];
    source.line(`${index} = ${place};`);
    if (variant.kind !== "struct" || variant.owner) return;
    const isExtra = variant.fields.map(({ key }) => `key !== ${quote(key)}`).join(" && ") || "true";
    source.line(`for (const key in ${value}) if (${isExtra}) ${index} = -1;`);
  };
  const byItsTag = (): void => {
    const tag = source.let(`${value}[${quote(tagKey as string)}]`);
    const literal = (each: unknown): string => (typeof each === "string" ? quote(each) : source.constant("tag", each));
    if (byTag.size <= MAX_COMPARED_TAGS)
      return source.cases([...byTag].map(([each, place]) => [`${tag} === ${literal(each)}`, () => take(place)]));
    source.switchOn(
      `${source.constant("byTag", byTag)}.get(${tag})`,
      variants.map((_, place) => () => take(place)),
    );
  };
  const tests = uncontested.map((place) => [testFor(source, variants[place], value), () => take(place)] as const);
  source.cases([
    ...(byTag.size > 0 ? [[isPlain(value), byItsTag] as const] : []),
    ...tests.filter(([test]) => test !== ""),
  ]);
}

/** The condition that shows at a glance that a value suits the variant, or `""` if there is none. */
function testFor(source: Source, variant: Declared, value: string): string {
  const Owner = ownerOf(variant);
  if (Owner) return `${value}?.constructor === ${source.constant("Class", Owner)}`;
  if (variant.kind === "string") return `typeof ${value} === "string"`;
  if (variant.kind === "array" && variant.form === "array") return `Array.isArray(${value})`;
  if (variant.kind === "constant") return `Object.is(${value}, ${source.constant("constant", variant)}.value)`;
  if (
    variant.kind === "struct" &&
    !variant.split &&
    !variant.fields.some(({ shape }) => shape.kind === "constant" || shape.kind === "enum")
  )
    return isPlain(value);
  if (variant.kind !== "scalar") return "";
  return variant.name === "boolean" ? `typeof ${value} === "boolean"` : (FIXED_WIDTH[variant.name]?.fits(value) ?? "");
}

const isPlain = (value: string): string =>
  `${value}?.constructor === Object && Object.getPrototypeOf(${value}) === Object.prototype`;
