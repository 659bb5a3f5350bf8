import fs from "node:fs";
import { join } from "node:path";
import { CLI, node, projectDirectory } from "../../support/processes";

const says = (status, text) => [status, expect.stringMatching(text)];

function project() {
  const cwd = projectDirectory();
  const run = (source, ...flags) => {
    const imports =
      'import { enumOf, IntSchema, pick, struct } from "fatewire"; import { jsonCodec } from "fatewire/json";';
    fs.writeFileSync(join(cwd, "api.mjs"), `${imports}\n${source}`);
    const { status, stdout, stderr } = node([CLI, "lock", "api.mjs", ...flags], { cwd });
    return [status, stdout + stderr];
  };
  return { run, path: join(cwd, "fatewire.lock.json") };
}

const users = (hash, name = "Users") =>
  `export const ${name} = jsonCodec(struct({ name: String, hash: IntSchema.optional() }, { hash: { json: ${hash} } }));`;

test("lock stops a secret from being written, until that is accepted", () => {
  const { run, path } = project();
  const [secret, open] = [users('"writeOnly"'), users("undefined")];
  expect([run(secret), run(secret, "--check")]).toEqual([says(0, "^Recorded 1 codec in"), says(0, "up to date")]);
  const before = fs.readFileSync(path, "utf8");
  expect(before).toMatch(/^ {2}"Users [\da-f]{16}": \{"schema":\["JSON","hash\?: writeOnly int","name: string"\]/m);
  expect(run(open)).toEqual(says(1, /^exposed Users\.hash: [^]*break a JSON contract.*--accept/));
  expect(fs.readFileSync(path, "utf8")).toBe(before);
  expect(run(open, "--accept")).toEqual(says(0, "Recorded"));
  // What was accepted stays so under another name, and only a codec that is gone is a finding.
  expect(run(users("undefined", "People"))).toEqual(says(0, "^Recorded"));
  expect(run("export const Other = jsonCodec(String);")).toEqual(says(1, /^unreadable People: No codec/));
});

test("a key that a view gains is printed, and does not fail", () => {
  const { run } = project();
  const api = (keys) =>
    `export const api = { user: jsonCodec(pick(struct({ id: Number, email: String }), ${keys})).output };`;
  run(api('["id"]'));
  expect(run(api('["id", "email"]'), "--old-readers")).toEqual(says(0, /^new api\.user\.email: [^]*^Recorded/m));
  expect(run(api('["email"]'))).toEqual(says(1, /^unreadable api\.user\.id: For a reader/m));
  const another = "export const team = jsonCodec(struct({ lead: struct({ email: String }) }));";
  expect(run(api('["id", "email"]') + another)).toEqual(says(0, /^new team\.lead: .*\nnew team\.lead\.email: /));
});

test("the versions of two branches can be merged, and each is held to", () => {
  const { run, path } = project();
  const codec = (...keys) =>
    `export const Users = jsonCodec(struct({ ${keys.map((key) => `${key}: IntSchema.optional()`)} }));`;
  const [ours, theirs] = ["a", "b"].map((key) => {
    fs.rmSync(path, { force: true });
    run(codec(key));
    return fs.readFileSync(path, "utf8").split("\n");
  });
  fs.writeFileSync(path, ours.toSpliced(1, 0, theirs[1], ours[1]).join("\n"));
  expect([run(codec("a")), run(codec("a", "b"))]).toEqual([says(1, /^dropped Users\.b/), says(0, "Recorded")]);
});

test("--check fails where an entry has lost its contract, and lock records that again", () => {
  const { run, path } = project();
  const source = users('"hidden"');
  run(source);
  const whole = fs.readFileSync(path, "utf8");
  fs.writeFileSync(path, whole.replace(/"reader":\[.*\],/, ""));
  expect(run(users("undefined"))).toEqual(says(1, "nothing to compare with"));
  expect(run(source, "--check")).toEqual(says(1, "nothing to compare with"));
  expect([run(source)[0], fs.readFileSync(path, "utf8")]).toEqual([0, whole]);
});

test("a file from before the values of enums were noted is up to date, and lock adds them", () => {
  const { run, path } = project();
  const source = 'export const Order = struct({ status: enumOf({ Paid: "paid" }) });';
  run(source);
  fs.writeFileSync(path, fs.readFileSync(path, "utf8").replace(/"keywords":\[.*\],/, ""));
  expect([run(source, "--check"), run(source)]).toEqual([says(0, "does not say yet"), says(0, "Recorded")]);
  expect(run("export const Order = struct({ status: String });")).toEqual(says(1, /^dropped Order\.status/m));
});

test("a change that was accepted and then taken back is found again", () => {
  const { run } = project();
  const [secret, open] = [users('"writeOnly"'), users("undefined")];
  run(secret);
  run(open, "--accept");
  expect([run(secret, "--check"), run(secret)]).toEqual([says(1, "out of date"), says(0, "Recorded")]);
  expect(run(open, "--check", "--old-readers")).toEqual(
    says(1, /^exposed Users\.hash[^]*break a JSON contract.*lock --old-readers --accept/m),
  );
});

test("so is one of a type that is stored as bytes", () => {
  const { run } = project();
  const [wide, narrow] = ["a: IntSchema, b: IntSchema.optional()", "a: IntSchema"].map(
    (fields) => `export const Row = struct({ ${fields} });`,
  );
  run(wide);
  run(narrow, "--accept");
  expect([run(narrow), run(wide), run(narrow)]).toEqual([
    says(0, "up to date"),
    says(0, "Recorded"),
    says(1, /^dropped Row\.b/m),
  ]);
});
