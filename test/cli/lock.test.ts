import fs from "node:fs";
import { join } from "node:path";
import { CLI, node, outputOf, projectDirectory } from "../support/processes";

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
