import { SchemaError } from "../../../base/errors/errors";
import { show } from "../../../base/errors/show";
import type { DeclaredField, DeclaredStruct } from "../../../engine/shape/declared";
import type { JsonCodecOptions } from "./options";

export type Rename = (name: string) => string;

/** A word starts at a capital after a small letter or a digit, and at the last capital of a run: `userHTMLPage2Id`. */
const separated =
  (separator: string): Rename =>
  (name) =>
    name.replace(/([\p{Ll}\d])(?=\p{Lu})|(\p{Lu})(?=\p{Lu}\p{Ll})/gu, `$1$2${separator}`).toLowerCase();

export function renameFor(naming: JsonCodecOptions["naming"]): Rename | undefined {
  if (typeof naming !== "function") return naming && separated(naming === "snake_case" ? "_" : "-");
  return (name) => {
    const renamed: unknown = naming(name);
    if (typeof renamed === "string") return renamed;
    throw new SchemaError(`The naming function must return a string, but gave ${show(renamed)} for ${show(name)}.`);
  };
}

/** The fields under their keys in JSON. An alias is read both as it is and renamed, unless a field has that key. */
export function renamedFields(struct: DeclaredStruct, rename: Rename): DeclaredField[] {
  const { fields } = struct;
  const names = fields.map(({ name, hasOwnName }) => (hasOwnName ? name : rename(name)));
  const owners = new Map<string, DeclaredField>();
  fields.forEach((field, index) => {
    const other = owners.get(names[index]);
    if (other)
      throw new SchemaError(
        `The fields ${show(other.key)} and ${show(field.key)} of ${struct.name ?? "a struct"} are both named ${show(names[index])} in JSON. Give one a name option.`,
      );
    owners.set(names[index], field);
  });
  return fields.map((field, index) => {
    const aliases = [...new Set(field.aliases?.flatMap((alias) => [rename(alias), alias]))].filter(
      (alias) => !owners.has(alias),
    );
    for (const alias of aliases) owners.set(alias, field);
    return { ...field, name: names[index], aliases };
  });
}
