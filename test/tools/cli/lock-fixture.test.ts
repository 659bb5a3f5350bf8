import fs from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { CLI, node, projectDirectory, ROOT } from "../../support/processes";

const cwd = projectDirectory();

function check(count) {
  const source = `import * as f from "fatewire"; import * as json from "fatewire/json";
    import { exportsOf } from "${pathToFileURL(join(ROOT, "test/fixtures/lock-1.4.mjs"))}";
    export default exportsOf(f, json, ${count});`;
  fs.writeFileSync(join(cwd, "api.mjs"), source);
  const file = join(ROOT, "test/fixtures/release-1.4.lock");
  return node([CLI, "lock", "api.mjs", "--file", file, "--check", "--old-readers"], { cwd });
}

test("the lock file of release 1.4 is up to date for the codecs that it was recorded from", () => {
  expect(check("f.IntSchema")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^\S+ is up to date/),
    stderr: "",
  });
});

test("its contracts give the findings of a change, and no others", () => {
  const paths = check("f.LongSchema").stdout.match(/^\S+ \S+(?=:)/gm);
  expect(paths.sort()).toEqual(["unreadable Accounts.pets[].tricks", "unreadable Pets[].tricks"]);
});
