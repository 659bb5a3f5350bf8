// The client. It draws straight from its replica, whose objects stay the same from one tick to the next.
import { deltaDeserializer } from "fatewire/delta";
import { HEIGHT, SpectatorView, WIDTH, World } from "./world.js";

interface Shown {
  readonly x: number;
  readonly y: number;
  readonly health?: number;
}

const RECONNECT_MS = 1000;
const isSpectator = location.search === "?spectate";
const show = (id: string, text: string | number): void =>
  void (document.getElementById(id)!.textContent = String(text));

// What the renderer knows about an object can hang on that object, for as long as it is in the world.
const hues = new Map<object, number>();
let added = 0;
const input = deltaDeserializer(isSpectator ? SpectatorView : World, {
  onAdd: (object) => hues.set(object, (added++ * 47) % 360),
  onRemove: (object) => hues.delete(object),
});

const context = Object.assign(document.querySelector("canvas")!, { width: WIDTH, height: HEIGHT }).getContext("2d")!;

function draw(entities: readonly Shown[]): void {
  context.clearRect(0, 0, WIDTH, HEIGHT);
  for (const entity of entities) {
    context.fillStyle = `hsl(${hues.get(entity)} 70% 50%)`;
    context.fillRect(entity.x - 4, entity.y - 4, 8, 8);
    if (entity.health !== undefined) context.fillRect(entity.x - 8, entity.y - 9, (16 * entity.health) / 100, 2);
  }
}

function connect(): void {
  const socket = new WebSocket(`ws://${location.host}/${isSpectator ? "spectate" : "play"}`);
  socket.binaryType = "arraybuffer";
  let isFirst = true;
  socket.onmessage = ({ data }: MessageEvent<ArrayBuffer>) => {
    try {
      const world = input.read(data);
      // Look at it in the browser's console.
      Object.assign(globalThis, { world });
      draw(world.entities);
      show("tick", world.tick);
      show(isFirst ? "snapshot" : "bytes", data.byteLength);
      show("status", "connected");
      isFirst = false;
    } catch (error) {
      // A new connection starts with a snapshot, which puts the replica right.
      socket.close();
      throw error;
    }
  };
  socket.onclose = () => {
    show("status", "reconnecting");
    setTimeout(connect, RECONNECT_MS);
  };
  document.querySelector("button")!.onclick = () => socket.close();
}
connect();
