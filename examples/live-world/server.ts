// Run it with `npm run live`, and open the address that it prints. Set PORT to choose the port.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { buildSync } from "esbuild";
import { type DeltaSerializer, deltaSerializer } from "fatewire/delta";
import { type WebSocket, WebSocketServer } from "ws";
import { advance, createWorld } from "./simulation.js";
import { SpectatorView, World } from "./world.js";

const TICKS_PER_SECOND = 20;
/** A client that is this many bytes behind is dropped. It gets a snapshot when it connects again. */
const MAX_BACKLOG = 1024 * 1024;

/** All who see the same fields. They share one writer, so a tick is compared and written once for all of them. */
class Audience {
  private readonly sockets = new Set<WebSocket>();

  constructor(private readonly output: DeltaSerializer<World>) {}

  join(socket: WebSocket): void {
    socket.send(this.output.snapshot());
    this.sockets.add(socket);
    socket.on("close", () => this.sockets.delete(socket));
    socket.on("error", () => socket.terminate());
  }

  broadcast(world: World): void {
    const message = this.output.write(world);
    for (const socket of this.sockets) {
      if (socket.bufferedAmount > MAX_BACKLOG) socket.terminate();
      else socket.send(message);
    }
  }
}

const world = createWorld();
const players = new Audience(deltaSerializer(World));
const spectators = new Audience(deltaSerializer(SpectatorView));

function tick(): void {
  advance(world);
  players.broadcast(world);
  spectators.broadcast(world);
}
// A snapshot holds what was last written, so the first tick comes before the first client.
tick();
setInterval(tick, 1000 / TICKS_PER_SECOND);

const FOLDER = "examples/live-world";
const html = readFileSync(`${FOLDER}/index.html`);
const [script] = buildSync({
  entryPoints: [`${FOLDER}/page.ts`],
  bundle: true,
  minify: true,
  target: "es2022",
  write: false,
}).outputFiles;

const server = createServer(({ url }, response) => {
  const isScript = url === "/page.js";
  response.setHeader("content-type", `text/${isScript ? "javascript" : "html"}; charset=utf-8`);
  response.end(isScript ? script.text : html);
});
new WebSocketServer({ server, maxPayload: 1024 }).on("connection", (socket, { url }) =>
  (url === "/spectate" ? spectators : players).join(socket),
);
server.listen(Number(process.env.PORT ?? 8080), "127.0.0.1", () =>
  console.log(`Open http://127.0.0.1:${(server.address() as AddressInfo).port}/`),
);
