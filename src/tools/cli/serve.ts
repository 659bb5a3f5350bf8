import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { isLoopback, logHandler } from "../viewer/server/handler";
import { LOGS_ROUTE } from "../viewer/server/html";
import type { ReadFlags } from "./options";
import { print } from "./terminal";

export async function serve(
  directory: string,
  { host, port, limit }: ReadFlags & { host: string; port: number },
): Promise<void> {
  if (!fs.statSync(directory).isDirectory())
    throw new Error(`${directory} is not a directory. Name the one that holds the logs.`);
  const server = createServer();
  await once(server.listen(port, host), "listening");
  const bound = server.address() as AddressInfo;
  // An address has many spellings, such as 127.1, so the bound one is checked and not the flag's text.
  server.on(
    "request",
    logHandler(directory, { allowedHosts: isLoopback(bound.address) ? [host] : "any", limits: limit }),
  );
  const address = `${host.includes(":") ? `[${host}]` : host}:${bound.port}`;
  print(`Serving the logs at http://${address}${LOGS_ROUTE}\n`);
}
