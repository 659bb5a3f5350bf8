import { readFileSync } from "node:fs";
import { join } from "node:path";
import { getHeapStatistics } from "node:v8";
import { Command, InvalidArgumentError, Option } from "commander";
import { capDefaultHeapBudget } from "../../base/bytes/limits";
import type { FatewireError } from "../../base/errors/errors";
import { messageOf } from "../../base/errors/show";
import { codeOf } from "../../node/file-io";
import { cat } from "./cat";
import { csv } from "./csv";
import { inspect } from "./inspect";
import { lock, type LockFlags } from "./lock";
import { parseLimit } from "./options";
import { repair } from "./repair/repair";
import { serve } from "./serve";
import { note } from "./terminal";
import { types } from "./types/types";

const FILE = "a robot log or an object stream, or - for standard input";
const CHANNEL = ["-c, --channel <name>", "only this channel of a log, or this type of a stream"] as const;

const LIMIT = ["--limit <name=value>", "raise or lower a limit, such as maxDepth=5000; may be repeated"] as const;

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 0xffff)
    throw new InvalidArgumentError("A port is a number from 0 to 65535.");
  return Number(text);
}

function explain(error: unknown): string {
  const { code, path, resource } = error as NodeJS.ErrnoException & { resource?: string };
  const plain: Partial<Record<string, string>> = {
    ENOENT: `${path}: no such file or directory.`,
    EACCES: `${path ?? "This port"}: permission denied.`,
    ERR_ACCESS_DENIED: resource && `${resource}: Node's permission model denies access.`,
    EADDRINUSE: "The port is in use. Choose another with --port.",
  };
  const limit = (error as FatewireError).limit?.name;
  const message = messageOf(error);
  return (
    plain[code ?? ""] || (limit ? message.replace("Raise that option", `Raise it with --limit ${limit}=…`) : message)
  );
}

const { version } = JSON.parse(readFileSync(join(__dirname, "../package.json"), "utf8")) as { version: string };

const program = new Command("fatewire")
  .description("Look inside robot logs and Fatewire object streams.")
  .version(version)
  .configureOutput({
    outputError: (text) =>
      note(
        text
          .replace(/^error: /, "")
          .trim()
          .replace(/\n/g, " "),
      ),
  });

program
  .command("inspect")
  .description("show the format, the channels or types, and whether the file is whole")
  .option("--json", "print JSON for scripts")
  .action(inspect);

program
  .command("cat")
  .description("print every value as JSON Lines")
  .option(...CHANNEL)
  .option("-f, --follow", "keep printing as the file grows")
  .action(cat);

program
  .command("csv")
  .description("print a table for a spreadsheet")
  .option(...CHANNEL)
  .option("--bom", "start with a byte-order mark, which Excel needs to see UTF-8")
  .action(csv);

program.command("types").description("print TypeScript classes that read the file").action(types);

// The commands above each read one file, and take the same flags for that.
for (const command of program.commands) {
  command
    .argument("<file>", FILE)
    .option(...LIMIT, parseLimit)
    .option("--history <file>", "the lock file, for messages that were written with a history");
}

program
  .command("repair")
  .description("copy what is whole into a well-formed file")
  .argument("<in>", FILE)
  .argument("<out>", "the new file, or - for standard output")
  .addOption(
    new Option("--log-version <version>", "of a repaired log; AdvantageScope opens 1")
      .choices(["1", "2", "3"])
      .default("1"),
  )
  .option("-f, --force", "replace <out> if it exists")
  .option(...LIMIT, parseLimit)
  .action(repair);

program
  .command("serve")
  .description("serve a page with plots for the logs in a directory")
  .argument("<dir>", "the directory of the logs")
  .option("--host <address>", "the address to listen on; anyone who can reach it can read the logs", "127.0.0.1")
  .option("-p, --port <number>", "the port to listen on, or 0 for a free one", parsePort, 8080)
  .option(...LIMIT, parseLimit)
  .action(serve);

program
  .command("lock")
  .description("record today's version of a module's types, and show what a change would do to stored data")
  .argument("<module>", "a built JavaScript module that exports schemas or classes")
  .option("--file <path>", "the history", "fatewire.lock.json")
  .option("--check", "change nothing, and fail if recording is due")
  .option("--old-readers", "also check that programs with each recorded version can read today's data")
  .option("--accept", "record even if old data would be refused or lose a field")
  // The module may have started something that keeps the process alive.
  .action((module: string, flags: LockFlags) => lock(module, flags).then(() => process.exit(), fail));

function fail(error: unknown): never {
  // A reader such as `head` has seen enough.
  const isClosedPipe = codeOf(error) === "EPIPE" || codeOf((error as Error).cause) === "EPIPE";
  if (!isClosedPipe) note(explain(error));
  process.exit(isClosedPipe ? 0 : 1);
}

// A value gets a quarter of the heap: printing it takes memory too, and V8 keeps a part of the heap for small objects.
capDefaultHeapBudget(getHeapStatistics().heap_size_limit / 4);
process.stdout.on("error", fail);
program.parseAsync().catch(fail);
