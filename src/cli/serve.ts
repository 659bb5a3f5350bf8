import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { isLoopback, logHandler } from "../viewer/server/handler";
import { LOGS_ROUTE } from "../viewer/server/html";

export async function serve(directory: string, { host, port }: { host: string; port: number }): Promise<void> {
  if (!fs.statSync(directory).isDirectory())
    throw new Error(`${directory} is not a directory. Name the one that holds the logs.`);
  const server = createServer(logHandler(directory, { allowedHosts: isLoopback(host) ? [] : "any" }));
  await once(server.listen(port, host), "listening");
  const address = `${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`;
  process.stdout.write(`Serving the logs at http://${address}${LOGS_ROUTE}\n`);
}
