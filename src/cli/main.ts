import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError, Option } from "commander";
import { messageOf } from "../errors/show";
import { cat } from "./cat";
import { csv } from "./csv";
import { inspect } from "./inspect";
import { repair } from "./repair/repair";
import { serve } from "./serve";
import { note } from "./terminal";
import { types } from "./types/types";

const FILE = "a robot log or an object stream, or - for standard input";
const CHANNEL = ["-c, --channel <name>", "only this channel of a log, or this type of a stream"] as const;

function parsePort(text: string): number {
  if (!/^\d+$/.test(text) || Number(text) > 0xffff)
    throw new InvalidArgumentError("A port is a number from 0 to 65535.");
  return Number(text);
}

function explain(error: unknown): string {
  const { code, path } = error as NodeJS.ErrnoException;
  const plain: Partial<Record<string, string>> = {
    ENOENT: `${path}: no such file or directory.`,
    EACCES: `${path ?? "This port"}: permission denied.`,
    EADDRINUSE: "The port is in use. Choose another with --port.",
  };
  return plain[code ?? ""] ?? messageOf(error);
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
  .argument("<file>", FILE)
  .option("--json", "print JSON for scripts")
  .action(inspect);

program
  .command("cat")
  .description("print every value as JSON Lines")
  .argument("<file>", FILE)
  .option(...CHANNEL)
  .action(cat);

program
  .command("csv")
  .description("print a table for a spreadsheet")
  .argument("<file>", FILE)
  .option(...CHANNEL)
  .option("--bom", "start with a byte-order mark, which Excel needs to see UTF-8")
  .action(csv);

program
  .command("types")
  .description("print TypeScript classes that read the file")
  .argument("<file>", FILE)
  .action(types);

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
  .action(repair);

program
  .command("serve")
  .description("serve a page with plots for the logs in a directory")
  .argument("<dir>", "the directory of the logs")
  .option("--host <address>", "the address to listen on; anyone who can reach it can read the logs", "127.0.0.1")
  .option("-p, --port <number>", "the port to listen on, or 0 for a free one", parsePort, 8080)
  .action(serve);

// A reader such as `head` has seen enough.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") note(explain(error));
  process.exit(error.code === "EPIPE" ? 0 : 1);
});

program.parseAsync().catch((error: unknown) => {
  note(explain(error));
  process.exitCode = 1;
});
