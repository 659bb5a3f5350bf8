// Firefox and WebKit as Debian ships them, behind the few commands that both of their drivers have.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { WebSocket } from "ws";
import { eventually, PATIENCE_MS } from "./log-server.mjs";

const [WIDTH, HEIGHT] = [1400, 900];

function programOf(debianPackage, ...names) {
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const path = paths.find(fs.existsSync);
  if (!path) throw new Error(`${names[0]} was not found. On Debian, install ${debianPackage}.`);
  return path;
}

/** Firefox's updates, reports and other traffic of its own are off, and without names it can find no other host. */
const OFFLINE = {
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "services.settings.server": "data:,#remote-settings-dummy/v1",
  "app.update.disabledForTesting": true,
  "app.normandy.enabled": false,
  "extensions.update.enabled": false,
  "media.gmp-manager.updateEnabled": false,
  "browser.region.network.url": "",
  "dom.push.connection.enabled": false,
  "datareporting.healthreport.uploadEnabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "datareporting.usage.uploadEnabled": false,
  "toolkit.telemetry.unified": false,
};

/** Playwright needs a patched Firefox, so this speaks WebDriver BiDi itself. */
export async function openFirefox(t) {
  const program = programOf("firefox-esr", "firefox-esr", "firefox");
  const profile = fs.mkdtempSync(join(tmpdir(), "fatewire-firefox-"));
  const preferences = Object.entries(OFFLINE).map((pair) => `user_pref(${pair.map((part) => JSON.stringify(part))});`);
  fs.writeFileSync(join(profile, "user.js"), preferences.join("\n"));
  const firefox = spawn(program, ["--headless", "--no-remote", "--profile", profile, "--remote-debugging-port=0"], {
    env: { ...process.env, HOME: profile, MOZ_REMOTE_SETTINGS_DEVTOOLS: "1", MOZ_CRASHREPORTER_DISABLE: "1" },
    stdio: ["ignore", "ignore", "pipe"],
  });
  const exited = once(firefox, "exit");
  t.after(async () => {
    firefox.kill();
    await exited;
    fs.rmSync(profile, { recursive: true, maxRetries: 10 });
  });
  let output = "";
  firefox.stderr.on("data", (text) => (output += text));
  const address = () => /BiDi listening on (\S+)\n/.exec(output)?.[1];
  await eventually(() => (address() ? "listening" : output), "listening");
  const socket = new WebSocket(`${address()}/session`);
  await once(socket, "open");
  // No events are subscribed to, so the next message is always the answer.
  async function send(method, params) {
    socket.send(JSON.stringify({ id: 1, method, params }));
    const { result, error, message } = JSON.parse((await once(socket, "message"))[0]);
    if (error || result.exceptionDetails) throw new Error(`${method}: ${message ?? result.exceptionDetails.text}`);
    return result;
  }
  await send("session.new", { capabilities: {} });
  const { context } = await send("browsingContext.create", { type: "tab" });
  await send("browsingContext.setViewport", { context, viewport: { width: WIDTH, height: HEIGHT } });
  const run = async (expression) =>
    (await send("script.evaluate", { expression, target: { context }, awaitPromise: false })).result;
  return {
    goto: (url) => send("browsingContext.navigate", { context, url, wait: "complete" }),
    reload: () => send("browsingContext.reload", { context, wait: "complete" }),
    async click(selector) {
      const { sharedId } = await run(`document.querySelector(${JSON.stringify(selector)})`);
      const move = { type: "pointerMove", x: 0, y: 0, origin: { type: "element", element: { sharedId } } };
      const actions = [move, { type: "pointerDown", button: 0 }, { type: "pointerUp", button: 0 }];
      await send("input.performActions", { context, actions: [{ type: "pointer", id: "mouse", actions }] });
    },
    evaluate: async (work) => JSON.parse((await run(`JSON.stringify((${work})())`)).value),
  };
}

async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** WebKit's small browser has no updates, reports or other traffic of its own. It needs a display. */
export async function openWebKit(t) {
  const programs = [programOf("xvfb", "Xvfb"), programOf("webkit2gtk-driver", "WebKitWebDriver")];
  const screen = spawn(programs[0], ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", `${WIDTH}x${HEIGHT}x24`]);
  const display = `:${parseInt(await once(screen.stdout, "data"))}`;
  const port = await freePort();
  // In this locale WebKit names its language "C", which the page must survive.
  const env = {
    ...process.env,
    LC_ALL: "C.UTF-8",
    LANGUAGE: "",
    DISPLAY: display,
    NO_AT_BRIDGE: "1",
    WEBKIT_DISABLE_COMPOSITING_MODE: "1",
  };
  const driver = spawn(programs[1], [`--port=${port}`], { env, stdio: "ignore" });
  let session = "";
  async function send(method, path, body) {
    const response = await fetch(`http://127.0.0.1:${port}${session}${path}`, { method, body: JSON.stringify(body) });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}. ${value.message}`);
    return value;
  }
  t.after(async () => {
    try {
      if (session) await send("DELETE", "");
    } finally {
      driver.kill();
      screen.kill();
    }
  });
  await eventually(() => send("GET", "/status").then(Boolean, () => false), true);
  const capabilities = { alwaysMatch: { timeouts: { implicit: PATIENCE_MS, script: PATIENCE_MS } } };
  session = `/session/${(await send("POST", "/session", { capabilities })).sessionId}`;
  await send("POST", "/window/rect", { width: WIDTH, height: HEIGHT });
  return {
    goto: (url) => send("POST", "/url", { url }),
    reload: () => send("POST", "/refresh", {}),
    async click(selector) {
      const [id] = Object.values(await send("POST", "/element", { using: "css selector", value: selector }));
      await send("POST", `/element/${id}/click`, {});
    },
    evaluate: (work) => send("POST", "/execute/sync", { script: `return (${work})()`, args: [] }),
  };
}
