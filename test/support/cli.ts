import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchDirectory } from "./helpers";
import { CLI, node } from "./processes";

const directory = scratchDirectory();
let files = 0;

export const newPath = () => join(directory, `${++files}.log`);
export const fatewire = (args, input?) => node([CLI, ...args], { input });

export function saved(bytes) {
  const path = newPath();
  writeFileSync(path, bytes);
  return path;
}
