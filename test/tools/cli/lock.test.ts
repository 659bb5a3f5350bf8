import fs from "node:fs";
import { join } from "node:path";
import { CLI, node, outputOf, projectDirectory } from "../../support/processes";

const directory = projectDirectory();
const file = join(directory, "fatewire.lock.json");

function lock(fields, ...flags) {
  const source = `import * as f from "fatewire";
    export class Order {}
    f.Container({ fields: { ${fields} } })(Order);
    export const Ping = f.struct({ at: f.DateSchema }), helper = () => 1;
    setInterval(helper, 1000);`;
  fs.writeFileSync(join(directory, "model.mjs"), source);
  const { status, stdout, stderr } = node([CLI, "lock", "model.mjs", ...flags], { cwd: directory });
  return [status, stdout + stderr];
}
const says = (status, text) => [status, expect.stringMatching(text)];

test("lock records, checks, refuses a loss, and remembers what was accepted", () => {
  const first = "id: f.IntSchema, name: f.StringSchema";
  expect([lock(first, "--check"), fs.existsSync(file)]).toEqual([says(1, "out of date"), false]);
  expect(lock(first)).toEqual(says(0, "Recorded 2 types"));
  expect(lock(first, "--check")).toEqual(says(0, "up to date"));

  const write = `import * as f from "fatewire"; import fs from "node:fs"; import { Order } from "./model.mjs";
    const history = new f.SchemaHistory(fs.readFileSync("fatewire.lock.json", "utf8"));
    fs.writeFileSync("message", f.serialize(Object.assign(new Order(), { id: 1, name: "a" }), Order, { history }));
    process.exit();`;
  outputOf(["--input-type=module", "-e", write], { cwd: directory });
  expect(node([CLI, "cat", "message"], { cwd: directory }).stderr).toMatch("--history");
  expect(outputOf([CLI, "cat", "message", "--history", file], { cwd: directory })).toBe(
    '{"type":"Order","value":{"id":1,"name":"a"}}\n',
  );

  const before = fs.readFileSync(file, "utf8");
  expect([lock("id: f.IntSchema"), fs.readFileSync(file, "utf8")]).toEqual([
    says(1, /dropped Order\.name[^]*--accept/),
    before,
  ]);
  expect(lock("id: f.IntSchema", "--accept")).toEqual(says(0, "Recorded"));
  fs.writeFileSync(file, Buffer.from(`\ufeff${fs.readFileSync(file, "utf8").replaceAll("\n", "\r\n")}`, "utf16le"));
  expect(lock("id: f.LongSchema")).toEqual(says(0, /^layout Order[^]*Recorded/));
});

describe("with modules of their own,", () => {
  function project() {
    const cwd = projectDirectory();
    const run = (source, ...flags) => {
      fs.writeFileSync(
        join(cwd, "types.mjs"),
        `import { Container, enumOf, IntSchema, struct } from "fatewire";\n${source}`,
      );
      const { status, stdout, stderr } = node([CLI, "lock", "types.mjs", ...flags], { cwd });
      return [status, stdout + stderr];
    };
    return { run, path: join(cwd, "fatewire.lock.json") };
  }

  test("every export is checked under its own name, at any depth", () => {
    const { run } = project();
    const types = (Second) =>
      `export const First = struct({ id: Number }), api = { routes: [{ body: struct({ id: ${Second} }) }] };`;
    run(types("Number"));
    expect(run(types("String"))).toEqual(says(1, /^unreadable api\.routes\[0]\.body\.id/m));
  });

  test("an export may be renamed, but not removed", () => {
    const { run } = project();
    run("export const Order = struct({ id: Number });");
    expect(run("export const Purchase = struct({ id: Number });")).toEqual(says(0, "Recorded"));
    expect(run("export const Other = struct({ name: String });")).toEqual(says(1, "unreadable"));
  });

  test("--old-readers reports a new constant, which can be accepted", () => {
    const { run } = project();
    run('export const Role = enumOf(["a"]);');
    const today = 'export const Role = enumOf(["a", "b"]);';
    expect(run(today, "--old-readers")).toEqual(
      says(1, /old reader.*Its entry records no fallbacks or defaults, so none/),
    );
    expect(run(today, "--old-readers", "--accept")).toEqual(says(0, "Recorded"));
    expect(run(today, "--old-readers", "--check")).toEqual(says(0, "up to date"));
  });

  test("--old-readers says what a program needs that saves what it read", () => {
    const { run } = project();
    const first = "export const Doc = struct({ id: Number });";
    run(first);
    expect(run(first, "--old-readers")).toEqual([0, "fatewire.lock.json is up to date.\n"]);
    const [status, output] = run(
      "export const Doc = struct({ id: Number, tag: IntSchema.optional() });",
      "--old-readers",
    );
    expect([status, output]).toEqual(says(0, /^Old readers would skip.*unknownFields: "keep"\.$/m));
    expect(output).not.toMatch("JSON");
  });

  test("--old-readers says that JSON does not find the nearest fallback class", () => {
    const { run } = project();
    const first = "export class Pet {} Container({ fallback: true })(Pet);";
    run(first);
    expect(run(`${first} Container(class Cat extends Pet {});`, "--old-readers")).toEqual(
      says(0, /"keep"[^]*Only in bytes.*JSON/),
    );
  });

  test("a keyword is recorded when it changes, and a stricter one must be accepted each time", () => {
    const { run } = project();
    const upTo = (maximum) => `export const Stay = struct({ nights: IntSchema.refine({ maximum: ${maximum} }) });`;
    run(upTo(30));
    expect([run(upTo(60), "--check"), run(upTo(60))]).toEqual([says(1, "out of date"), says(0, "^Recorded")]);
    expect(run(upTo(45))).toEqual(says(1, /^unreadable Stay\.nights: .*maximum: 45/));
    expect([run(upTo(45), "--accept")[0], run(upTo(45), "--check")]).toEqual([0, says(0, "up to date")]);
    expect(run(upTo(40))).toEqual(says(1, "maximum: 40"));
  });

  test("both sides of a conflict can be kept, and its markers are named", () => {
    const { run, path } = project();
    const sources = ["export const Y = struct({ y: Number });", "export const Z = struct({ z: String });"];
    const [ours, theirs] = sources.map((source) => {
      fs.rmSync(path, { force: true });
      run(source);
      return fs.readFileSync(path, "utf8").split("\n");
    });
    const at = ours.findIndex((line, index) => line !== theirs[index]);
    const merged = (...lines) => fs.writeFileSync(path, ours.toSpliced(at, 1, ...lines).join("\n"));
    merged("<<<<<<< ours", ours[at], "=======", theirs[at], ">>>>>>> theirs");
    expect(run(sources.join(""), "--check")).toEqual(says(1, "<<<<<<<"));
    fs.writeFileSync(path, ours.join("\n").replace("Y ", "É "), "latin1");
    expect(run(sources.join(""))).toEqual(says(1, "Save it as UTF-8"));
    merged(ours[at], theirs[at]);
    expect(run(sources.join(""), "--check")).toEqual(says(0, "up to date"));
  });
});

test("lock finds the types in instances and in static properties, and leaves a registry alone", () => {
  const run = (field) => {
    const source = `import * as f from "fatewire";
      class Route { constructor(body) { this.body = body; this.self = this; } }
      export const login = new Route(f.struct({ id: ${field} })), registry = f.defaultRegistry;
      export class Events { static Ping = f.struct({ at: ${field} }); }
      f.registerSchema(Route, f.IntSchema.map(Number, Number));`;
    fs.writeFileSync(join(directory, "routes.mjs"), source);
    const { status, stdout } = node([CLI, "lock", "routes.mjs", "--file", "routes.json"], { cwd: directory });
    return [status, stdout];
  };
  expect(run("f.IntSchema")).toEqual(says(0, "Recorded 2 types"));
  expect(run("f.StringSchema")).toEqual(says(1, /unreadable Events\.Ping\.at[^]*unreadable login\.body\.id/));
});
