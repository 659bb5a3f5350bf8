import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileDeserializer, fileLogReader, fileSerializer, loadFile, saveFile } from "fatewire/node";
import { scratchDirectory, streamOf } from "../../support/helpers";
import { CLI, node, outputOf, ROOT } from "../../support/processes";

const FLAG = process.allowedNodeEnvironmentFlags.has("--permission") ? "--permission" : "--experimental-permission";
const PRELUDE = `
  const fs = require("node:fs");
  const { saveFile, fileSerializer, fileLogWriter, FlightRecorder } = require("./dist/node.cjs");
  const path = process.argv[1];
  const attempt = (work) => { try { work(); } catch (error) { console.log(error.code, error.message); } };`;

let folder, path;
beforeEach(() => (path = join((folder = scratchDirectory()), "doc")));

const allowing = (...places) => [
  FLAG,
  "--no-warnings",
  `--allow-fs-read=${ROOT}/*`,
  // The folder may be a link to one elsewhere.
  `--allow-fs-read=${fs.realpathSync(join(ROOT, "node_modules"))}/*`,
  ...places.flatMap((place) => [`--allow-fs-read=${place}`, `--allow-fs-write=${place}`]),
];
const run = (source, places = [folder]) => outputOf([...allowing(...places), "-e", PRELUDE + source, path]);
const modeOf = (file) => fs.statSync(file).mode & 0o777;
const TORN = streamOf([1, "x".repeat(20)]).subarray(0, -3);

describe("under Node's permission model", () => {
  test.each([
    ["saveFile", "(mode) => saveFile(path, 7, undefined, { mode })"],
    ["an atomic serializer", "(mode) => fileSerializer(path, { atomic: true, mode }).write(7).close()"],
    ["a serializer with sync", "(mode) => fileSerializer(path, { sync: true, mode }).write(7).close()"],
  ])("%s sets a mode, and keeps one", (_, save) => {
    // The umask would take a bit from the first, and the second narrows a file that exists.
    const modes = ["0o666", "0o640", "undefined"].map((mode) => (run(`(${save})(${mode})`), modeOf(path)));
    expect([modes, loadFile(path), fs.readdirSync(folder)]).toEqual([[0o666, 0o640, 0o640], 7, ["doc"]]);
  });

  (process.getuid?.() === 0 ? test : test.skip)("a save keeps the owner and the group", () => {
    saveFile(path, 1);
    fs.chownSync(path, 1234, 5678);
    run("saveFile(path, 2)");
    expect(fs.statSync(path)).toMatchObject({ uid: 1234, gid: 5678 });
  });

  (process.platform === "linux" ? test : test.skip).each([
    ["saveFile(path, 1)", true],
    ["fileSerializer(path, { atomic: true }).close()", true],
    ["fileSerializer(path, { sync: true }).close()", true],
    ["fileSerializer(path, { sync: true, append: true }).close()", true],
    ["fileLogWriter(path, { sync: true }).close()", true],
    ["fileSerializer(path).close()", false],
  ])("whether the writes of %s wait for the disk is %s", (source, waits) => {
    const spy = `
      const { writeSync } = fs;
      fs.writeSync = (fd, ...rest) => {
        if (fd > 2) console.log(/flags:\\s*(\\d+)/.exec(fs.readFileSync("/proc/self/fdinfo/" + fd, "utf8"))[1]);
        return writeSync(fd, ...rest);
      };`;
    const flags = parseInt(run(spy + source, ["*"]), 8);
    expect(flags & (fs.constants.O_SYNC | fs.constants.O_WRONLY)).toBe(
      (waits ? fs.constants.O_SYNC : 0) | fs.constants.O_WRONLY,
    );
  });

  test("a system with no O_SYNC refuses sync before the file is touched, and still saves", () => {
    saveFile(path, "old");
    const output = run(`
      const Module = require("node:module"), load = Module._load;
      const asOnWindows = { ...fs, constants: { ...fs.constants, O_SYNC: undefined } };
      Module._load = (name, ...rest) => (name === "node:fs" ? asOnWindows : load(name, ...rest));
      for (const name in require.cache) delete require.cache[name];
      const files = require("./dist/node.cjs");
      for (const atomic of [false, true]) attempt(() => files.fileSerializer(path, { sync: true, atomic }));
      files.saveFile(path + 2, "new");`);
    expect(output).toMatch(/^(unsupported sync needs fsync.*\n){2}$/);
    expect([loadFile(path), loadFile(path + 2), fs.readdirSync(folder)]).toEqual(["old", "new", ["doc", "doc2"]]);
  });

  test("appending keeps a torn tail in a file that is as private", () => {
    fs.writeFileSync(path, TORN, { mode: 0o600 });
    run("fileSerializer(path, { append: true, sync: true }).write(2).close()");
    expect([[...fileDeserializer(path)], modeOf(`${path}.torn`)]).toEqual([[1, 2], 0o600]);
  });

  test("a writer that may not look into /proc still sees another, and leaves its note", () => {
    const first = fileSerializer(path);
    const append = "attempt(() => fileSerializer(path, { append: true }))";
    expect(run(append, [tmpdir()])).toContain(`process ${process.pid} is writing it`);
    expect(() => fileSerializer(path, { append: true })).toThrow("is writing it");
    first.close();
  });

  test("permission for the file alone is too little for a safe save or a side file", () => {
    fs.writeFileSync(path, TORN);
    const output = run("attempt(() => saveFile(path, 1)); attempt(() => fileSerializer(path, { append: true }))", [
      path,
    ]);
    expect(output).toContain(`Add --allow-fs-write for ${folder}.\nERR_ACCESS_DENIED`);
    expect([fs.readFileSync(path), fs.readdirSync(folder)]).toEqual([Buffer.from(TORN), ["doc"]]);
  });

  test("the flight recorder records with sync, and deletes old logs", () => {
    run(`
      const recorder = new FlightRecorder({ directory: path, sync: true, maxBytes: 0 });
      for (const lap of [1, 2]) recorder.start(), recorder.write("lap", lap);`);
    const laps = fs.readdirSync(path).flatMap((name) => [...fileLogReader(join(path, name)).messages("lap")]);
    expect(laps.map(({ value }) => value)).toEqual([2]);
  });

  test("the command repairs into a private file, and names a file that it may not read", () => {
    const output = join(folder, "out");
    fs.writeFileSync(path, TORN);
    fs.writeFileSync(output, "", { mode: 0o600 });
    outputOf([...allowing(folder), CLI, "repair", "--force", path, output]);
    expect([[...fileDeserializer(output)], modeOf(output)]).toEqual([[1], 0o600]);
    expect(node([...allowing(), CLI, "cat", path]).stderr).toBe(
      `fatewire: ${path}: Node's permission model denies access.\n`,
    );
  });
});
