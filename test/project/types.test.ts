import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { compile, DIALECTS, projectDirectory, ROOT } from "../support/processes";

const ENTRIES = ["index", "delta", "json", "log", "node"];

test.each([
  ["standard decorators", DIALECTS.standard, ["usage.ts", "views.ts", "standard.ts"]],
  [
    "legacy decorators and exact optional properties",
    { ...DIALECTS.legacy, exactOptionalPropertyTypes: true },
    ["usage.ts", "views.ts"],
  ],
])("types are exact and misuse does not compile, with %s", (_, options, names) => {
  const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(ROOT, "test/types", name))]));
  expect(() => compile(files, { ...options, noEmit: true, declaration: true })).not.toThrow();
});

describe("the public API", () => {
  const files = readdirSync(join(ROOT, "dist"))
    .filter((name) => name.endsWith(".d.cts"))
    .map((name) => join(ROOT, "dist", name));
  const program = ts.createProgram(files, { module: ts.ModuleKind.NodeNext, types: ["node"] });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const print = (node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
  const exportsOf = (entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, `dist/${entry}.d.cts`))));
  const declarations = files
    .flatMap((file) => program.getSourceFile(file).statements)
    .filter((statement) => !ts.isImportDeclaration(statement) && !ts.isExportDeclaration(statement))
    .map(print)
    .sort();

  test("is the one in the snapshot", () => {
    expect(
      Object.fromEntries(
        ENTRIES.map((entry) => [
          entry,
          exportsOf(entry)
            .map(({ name }) => name)
            .sort(),
        ]),
      ),
    ).toMatchSnapshot("exports");
    expect(declarations.join("\n")).toMatchSnapshot("declarations");
  });

  test("has no any", () => {
    expect(declarations.filter((text) => /(?<!")\bany\b/.test(text))).toEqual([]);
  });

  test("documents every export", () => {
    const undocumented = ENTRIES.flatMap(exportsOf).filter(
      (symbol) => checker.getAliasedSymbol(symbol).getDocumentationComment(checker).length === 0,
    );
    expect(undocumented.map(({ name }) => name)).toEqual([]);
  });
});

describe.each(Object.entries(DIALECTS))("the compiler's errors, with %s decorators,", (_, options) => {
  const MISFITS = [
    ["@Container class A { @Field(StringSchema) nick?: string }", "SchemaDoesNotFit<string | undefined, string>"],
    ["@Container class B { @Field(StringSchema) accessor age = 1 }", "SchemaDoesNotFit<number, string>"],
    ["@Container class C { @Field(IntSchema) get id() { return 1n } }", "SchemaDoesNotFit<bigint, number>"],
    ...[
      'encode("a", IntSchema)',
      'serialize("a", IntSchema)',
      'saveFile("f", "a", IntSchema)',
      'serializer().write("a", IntSchema)',
    ].map((call) => [call, "Argument of type 'string' is not assignable to parameter of type 'number'."]),
  ];
  const imports =
    'import { Container, encode, Field, IntSchema, serialize, serializer, StringSchema } from "fatewire"; import { saveFile } from "fatewire/node";';
  let errors;
  beforeAll(() => {
    const file = join(
      projectDirectory({ "misfits.ts": [imports, ...MISFITS.map(([line]) => line)].join("\n") }),
      "misfits.ts",
    );
    const program = ts.createProgram([file], {
      ...options,
      strict: true,
      types: [],
      lib: ["lib.es2022.d.ts"],
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
    });
    errors = program
      .getSemanticDiagnostics(program.getSourceFile(file))
      .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"));
  });

  test.each(MISFITS.map((misfit, index) => [...misfit, index]))("name both types for %s", (_, text, index) => {
    expect(errors[index]).toContain(text);
    expect(errors[index]).not.toMatch(/type 'undefined'|Overload \d/);
  });
});
