// A user's minifier leaves the names of properties alone, because it cannot know who else uses them. So the build shortens
// those that only the insides of the library use, and puts constants in where they are used. All else stays readable.
import fs from "node:fs";
import { join, relative, sep } from "node:path";
import { minify } from "terser";
import ts from "typescript";

/** No object that these files declare reaches a user, or another release of the library in the same program. */
const INNER = /^src\/(engine\/(codec|descriptor|evolution)\/|formats\/stream\/(?!web|async))/;

const filesIn = (folder, pattern) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name));

/** The names of the members that some declaration files have. */
const membersIn = (files) => files.flatMap((file) => fs.readFileSync(file, "utf8").match(/\b\w+(?=\??[:(<])/g) ?? []);

const pathOf = (node) => relative(".", node.getSourceFile().fileName).replaceAll(sep, "/");
const isOurs = (node) => pathOf(node).startsWith("src/");
const isHidden = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
const isMember = (node) =>
  ts.isClassElement(node) || ts.isTypeElement(node) || ts.isParameterPropertyDeclaration(node, node.parent);

/** Whether the node uses a member that another package declares, or that nothing declares. */
function isForeign(node, name, checker) {
  const memberOf = (type) => (type?.isUnion() ? type.types : [type]).flatMap((each) => each?.getProperty(name) ?? []);
  const isOutside = ({ declarations = [] }) => !declarations.every(isOurs);
  if (ts.isObjectLiteralExpression(node.parent))
    return memberOf(checker.getContextualType(node.parent)).some(isOutside);
  const holder = ts.isPropertyAccessExpression(node) ? node.expression : node.parent;
  const members = memberOf(checker.getApparentType(checker.getNonNullableType(checker.getTypeAtLocation(holder))));
  return members.length === 0 || members.some(isOutside);
}

/**
 * The members that are declared in the inner files, or are private. A name stays if any other type or object has it too,
 * or if a string has it, as generated code does.
 */
function innerNames() {
  const { fileNames, options } = ts.parseJsonConfigFileContent(
    JSON.parse(ts.sys.readFile("tsconfig.json")),
    ts.sys,
    ".",
  );
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const declarations = [
    ...filesIn("node_modules/typescript/lib", /^lib\.es.*\.d\.ts$/),
    ...filesIn("dist", /\.d\.cts$/),
  ];
  const [inner, others, uses] = [new Set(), new Set(membersIn(declarations)), []];
  for (const file of program.getSourceFiles().filter(isOurs)) {
    const isInner = INNER.test(pathOf(file));
    const visit = (node) => {
      const key = node.propertyName ?? node.name;
      const name = key && ts.isIdentifier(key) ? key.text : undefined;
      const isKey = name && ts.isObjectLiteralElement(node);
      if (name && isMember(node) && (isInner || isHidden(node))) inner.add(name);
      else if (name && !isInner && (isMember(node) || isKey)) others.add(name);
      else if (isKey || ts.isPropertyAccessExpression(node) || (name && ts.isObjectBindingPattern(node.parent)))
        uses.push([node, name]);
      if (ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node))
        for (const word of node.text.match(/^\w+$|(?<=\.)\w+|(?<=\{ [\w, ]*)\w+/g) ?? []) others.add(word);
      ts.forEachChild(node, visit);
    };
    ts.forEachChild(file, visit);
  }
  const isInnerOnly = (name) => inner.has(name) && !others.has(name);
  for (const [node, name] of uses) if (isInnerOnly(name) && isForeign(node, name, checker)) others.add(name);
  return [...inner].filter(isInnerOnly).sort();
}

/** A capital and a digit or a small letter, which no name in the source looks like. */
const shortName = (index) => String.fromCharCode(65 + (index % 26)) + Math.floor(index / 26).toString(36);

/** Both builds get the same short names, because a program may use their objects together. */
let shortNames;

/** It needs the declarations in `dist`, so it has to run after those are built. */
export const shrink = {
  name: "shrink",
  async renderChunk(code, _chunk, { format }) {
    shortNames ??= new Map(innerNames().map((name, index) => [name, shortName(index)]));
    const props = Object.fromEntries([...shortNames].map(([name, short]) => [`$${name}`, short]));
    const properties = { builtins: true, regex: new RegExp(`^(${[...shortNames.keys()].join("|")})$`) };
    const result = await minify(code, {
      module: format === "es",
      toplevel: true,
      nameCache: { props: { props } },
      compress: { defaults: false, reduce_vars: true, hoist_props: true, evaluate: true, unused: true, passes: 2 },
      mangle: { reserved: [...new Set(code.match(/[\w$]+/g))], properties },
      format: { beautify: true, indent_level: 2, comments: "all", preserve_annotations: true },
    });
    return result.code;
  },
};
