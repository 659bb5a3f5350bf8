import fs from "node:fs";
import { join } from "node:path";
import { EncodeError, SchemaError } from "fatewire";
import { fileSerializer, loadFile, saveFile } from "fatewire/node";
import { expectError, scratchDirectory } from "../support/helpers";

const newPath = () => join(scratchDirectory(), "doc");
const modeOf = (path) => fs.statSync(path).mode & 0o777;
const failWith = (code) => () => {
  throw Object.assign(new Error(code), { code });
};
afterEach(() => jest.restoreAllMocks());

test("a path, and a link's target, go up from a linked folder as the system does", () => {
  const root = scratchDirectory();
  fs.mkdirSync(join(root, "far/inner"), { recursive: true });
  fs.symlinkSync("far/inner", join(root, "near"));
  fs.symlinkSync("near/../other", join(root, "pointer"));
  saveFile(`${root}/near/../doc`, 1);
  saveFile(join(root, "pointer"), 2);
  expect([loadFile(join(root, "far/doc")), loadFile(join(root, "far/other")), fs.readdirSync(root)]).toEqual([
    1,
    2,
    ["far", "near", "pointer"],
  ]);
});

test("appending to a file that was replaced fails", () => {
  const path = newPath();
  const out = fileSerializer(path, { append: true });
  saveFile(path, "snapshot");
  expectError(() => out.write("late").close(), EncodeError, "replaced or deleted");
  expect(loadFile(path)).toBe("snapshot");
});

test("a save needs neither modes nor folders that sync, but a disk that works", () => {
  const path = newPath();
  const { fsyncSync } = fs;
  const failForFolders = (code) =>
    jest
      .spyOn(fs, "fsyncSync")
      .mockImplementation((fd) => (fs.fstatSync(fd).isDirectory() ? failWith(code)() : fsyncSync(fd)));
  saveFile(path, 1);
  jest.spyOn(fs, "fchmodSync").mockImplementation(failWith("ENOTSUP"));
  failForFolders("EINVAL");
  saveFile(path, 2);
  expect(loadFile(path)).toBe(2);
  failForFolders("EIO");
  expectError(() => saveFile(path, 3), EncodeError, "EIO");
});

test.each(["EPERM", "EBUSY", "EACCES"])("a rename that fails with %s is tried again", (code) => {
  const path = newPath();
  jest.spyOn(fs, "renameSync").mockImplementationOnce(failWith(code)).mockImplementationOnce(failWith(code));
  saveFile(path, 1);
  expect(loadFile(path)).toBe(1);
});

test("mode sets the permissions of new and old files", () => {
  const [saved, streamed, atomic] = [newPath(), newPath(), newPath()];
  fs.writeFileSync(streamed, "", { mode: 0o644 });
  saveFile(saved, 1, undefined, { mode: 0o600 });
  fileSerializer(streamed, { mode: 0o640 }).close();
  fileSerializer(atomic, { mode: 0o666, atomic: true }).close();
  saveFile(saved, 2);
  expect([saved, streamed, atomic].map(modeOf)).toEqual([0o600, 0o640, 0o666]);
  expectError(() => saveFile(saved, 1, undefined, { mode: "600" }), SchemaError, "0o600");
});

(process.getuid?.() === 0 ? test : test.skip)("a save by another user opens the file to no new group", () => {
  const path = newPath();
  const { fchownSync } = fs;
  const saveWith = (fchown) => {
    fs.writeFileSync(path, "");
    fs.chownSync(path, 1234, 5678);
    fs.chmodSync(path, 0o664);
    jest.spyOn(fs, "fchownSync").mockImplementation(fchown);
    saveFile(path, 1);
    return [fs.statSync(path).gid, modeOf(path)];
  };
  const asMember = (fd, uid, gid) => (uid === -1 ? fchownSync(fd, uid, gid) : failWith("EPERM")());
  expect(saveWith(asMember)).toEqual([5678, 0o664]);
  expect(saveWith(failWith("EPERM"))).toEqual([process.getgid(), 0o644]);
});

test("a save leaves the temporary file of one that is still running", () => {
  const path = newPath();
  const slow = fileSerializer(path, { atomic: true }).write("slow");
  saveFile(path, "quick");
  slow.close();
  expect(loadFile(path)).toBe("slow");
});
