// A user's minifier leaves the names of properties alone, because it cannot know who else uses them. So the build shortens
// those that only the insides of the library use, and puts constants in where they are used. All else stays readable.
import fs from "node:fs";
import { join, sep } from "node:path";
import { minify } from "terser";
import ts from "typescript";

/** No object that these files declare reaches a user, or another release of the library in the same program. */
const INNER = /^src\/(engine\/(codec|descriptor|evolution)\/|formats\/stream\/(?!web|async))/;

const filesIn = (folder, pattern) =>
  fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => pattern.test(name))
    .map((name) => join(folder, name).replaceAll(sep, "/"));

/** The names of the members that some declaration files have. */
const membersIn = (files) => files.flatMap((file) => fs.readFileSync(file, "utf8").match(/\b\w+(?=\??[:(<])/g) ?? []);

const isHidden = (node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier;
const isMember = (node) =>
  ts.isClassElement(node) || ts.isTypeElement(node) || ts.isParameterPropertyDeclaration(node, node.parent);

/**
 * The members that are declared in the inner files, or are private. A name stays if any other type or object has it too,
 * or if a string has it, as generated code does.
 */
function innerNames() {
  const libs = "node_modules/typescript/lib";
  const ofHosts = new Set(membersIn([`${libs}/lib.dom.d.ts`, ...filesIn("node_modules/@types/node", /\.d\.ts$/)]));
  const others = new Set(membersIn([...filesIn(libs, /^lib\.es.*\.d\.ts$/), ...filesIn("dist", /\.d\.cts$/)]));
  const inner = new Set();
  for (const file of filesIn("src", /\.ts$/)) {
    const isInner = INNER.test(file);
    const visit = (node) => {
      const name = node.name && ts.isIdentifier(node.name) ? node.name.text : undefined;
      if (name && isMember(node) && (isInner || isHidden(node))) inner.add(name);
      else if (name && !isInner && (isMember(node) || ts.isObjectLiteralElement(node))) others.add(name);
      else if (!isInner && ts.isIdentifier(node) && ofHosts.has(node.text) && !isOwnMember(node)) others.add(node.text);
      if (ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node))
        for (const word of node.text.match(/^\w+$|(?<=\.)\w+|(?<=\{ [\w, ]*)\w+/g) ?? []) others.add(word);
      ts.forEachChild(node, visit);
    };
    visit(ts.createSourceFile(file, fs.readFileSync(file, "utf8"), ts.ScriptTarget.Latest, true));
  }
  return [...inner].filter((name) => !others.has(name)).sort();
}

/** Whether the name is declared here, or follows `this`, and so is no member of an object of the host's. */
const isOwnMember = ({ parent }) =>
  isMember(parent) || (ts.isPropertyAccessExpression(parent) && parent.expression.kind === ts.SyntaxKind.ThisKeyword);

/** Both builds get the same short names, because a program may use their objects together. */
let shortNames;

/** It needs the declarations in `dist`, so it has to run after those are built. */
export const shrink = {
  name: "shrink",
  async renderChunk(code, _chunk, { format }) {
    shortNames ??= new Map(innerNames().map((name, index) => [name, `$${index.toString(36)}`]));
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
