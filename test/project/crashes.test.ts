import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { fileDeserializer, fileLogReader, fileSerializer, saveFile } from "fatewire/node";
import { scratchDirectory } from "../support/helpers";
import { node, ROOT } from "../support/processes";

async function killOnceReady(script, path, meanwhile = () => {}) {
  const child = spawn(process.execPath, ["-e", script, path], { cwd: ROOT });
  await once(child.stdout, "data");
  try {
    meanwhile();
  } finally {
    child.kill("SIGKILL");
  }
  expect(await once(child, "exit")).toEqual([null, "SIGKILL"]);
}

const channelsIn = (directory) =>
  [...fileLogReader(join(directory, readdirSync(directory)[0]))].map(({ channel }) => channel);
const RECORD = `
  const { FlightRecorder } = require("fatewire/node");
  FlightRecorder.configure({ directory: process.argv[1] });
  FlightRecorder.start();
  FlightRecorder.write("last words", 1);`;

test("a writer that is killed leaves every flushed value, and the file can be continued", async () => {
  const path = join(scratchDirectory(), "killed.fate");
  await killOnceReady(
    `const out = require("fatewire/node").fileSerializer(process.argv[1]);
     for (let n = 0; n < 1e6; n++) {
       out.write({ n, padding: "x".repeat(n % 300) });
       if (n === 5000) out.flush(), require("fs").writeSync(1, "ready");
     }
     for (;;);`,
    path,
  );
  const numbers = [...fileDeserializer(path, { onTruncated: "stop" })].map(({ n }) => n);
  expect(numbers.length).toBeGreaterThan(5000);
  expect(numbers.every((n, index) => n === index)).toBe(true);
  fileSerializer(path, { append: true }).write({ n: -1 }).close();
  expect([...fileDeserializer(path)].map(({ n }) => n).slice(-2)).toEqual([numbers.at(-1), -1]);
});

test("a file that is never closed is flushed at exit", () => {
  const path = join(scratchDirectory(), "forgotten.fate");
  expect(node(["-e", 'require("fatewire/node").fileSerializer(process.argv[1]).write("kept")', path]).status).toBe(0);
  expect([...fileDeserializer(path)]).toEqual(["kept"]);
});

test("a recorder whose loop never yields has its messages in the file when it is killed", async () => {
  const directory = scratchDirectory();
  await killOnceReady(`${RECORD} require("fs").writeSync(1, "ready"); for (;;);`, directory);
  expect(channelsIn(directory).at(-1)).toBe("last words");
});

test.each([
  ["", 0],
  ["throw new Error()", 1],
])("a recorder closes its log at exit, and keeps no process alive (%j)", (ending, status) => {
  const directory = scratchDirectory();
  expect(node(["-e", RECORD + ending, directory], { timeout: 20_000 }).status).toBe(status);
  expect(channelsIn(directory).slice(-2)).toEqual(["last words", "OPMODE_POST_STOP"]);
});

test("an appender is refused while another process writes, and not after that has been killed", async () => {
  const path = join(scratchDirectory(), "shared.fate");
  const script =
    'require("fatewire/node").fileSerializer(process.argv[1], { append: true }).write(1).flush(); console.log(); setInterval(() => {}, 1000)';
  await killOnceReady(script, path, () =>
    expect(() => fileSerializer(path, { append: true })).toThrow("is writing it"),
  );
  fileSerializer(path, { append: true }).write(2).close();
  expect([...fileDeserializer(path)]).toEqual([1, 2]);
});

test("an atomic writer that is killed leaves the old file", async () => {
  const path = join(scratchDirectory(), "save.fate");
  fileSerializer(path).write("old").close();
  await killOnceReady(
    'require("fatewire/node").fileSerializer(process.argv[1], { atomic: true }).write("new").flush(); require("fs").writeSync(1, "ready"); for (;;);',
    path,
  );
  expect([...fileDeserializer(path)]).toEqual(["old"]);
});

test("a flush that fails at exit gives the status 1", () => {
  const script =
    'require("fatewire/node").fileSerializer(process.argv[1]).write(1); require("fs").writeSync = () => 0;';
  expect(node(["-e", script, join(scratchDirectory(), "full.fate")]).status).toBe(1);
});

test("a save removes what a killed save of the same file left behind", async () => {
  const directory = scratchDirectory();
  const script = `require("fatewire/node").fileSerializer(process.argv[1], { atomic: true }); console.log("ready"); for (;;);`;
  for (const name of ["doc", "other"]) await killOnceReady(script, join(directory, name));
  saveFile(join(directory, "doc"), 1);
  expect(readdirSync(directory)).toEqual([expect.stringMatching(/^\.other\..*\.tmp$/), "doc"]);
});
