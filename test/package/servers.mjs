// Servers and pages that live as long as one test.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:http";
import { launchChromium } from "../support/chromium.mjs";
import { bundle, packed } from "./projects.mjs";

async function listening(server) {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return String(server.address().port);
}

export async function freePort() {
  const server = createServer();
  const port = await listening(server);
  await once(server.close(), "close");
  return port;
}

/** Starts a server, and waits until it has printed that it is ready. */
export function start(t, ready, command, args, env) {
  const child = spawn(command, args, { cwd: packed, env: { ...process.env, ...env } });
  t.after(() => child.kill());
  return new Promise((resolve, reject) => {
    let output = "";
    child.stdout.on("data", (chunk) => (output += chunk).includes(ready) && resolve());
    child.once("error", reject).once("exit", () => reject(new Error(`${command} has ended. ${output}`)));
  });
}

/** Bundles a program and serves it. Gives an empty page of Chromium, and the address at which the program runs. */
export async function servePage(t, entry, options) {
  const script = fs.readFileSync(bundle(entry, `${entry}.js`, { platform: "browser", ...options }));
  const server = createServer(({ url }, response) => {
    response.writeHead(200, {
      "Content-Type": `${url === "/app.js" ? "text/javascript" : "text/html"}; charset=utf-8`,
    });
    response.end(url === "/app.js" ? script : '<body><script type="module" src="/app.js"></script>');
  });
  const port = await listening(server);
  t.after(() => server.close());
  const browser = await launchChromium();
  t.after(() => browser.close());
  return { page: await browser.newPage(), url: `http://127.0.0.1:${port}/` };
}
