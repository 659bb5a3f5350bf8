// The game. It changes its objects as it likes, and knows nothing about the network.
import { Entity, HEIGHT, WIDTH, World } from "./world.js";

const ENTITIES = 200;
const STEP = 3;
let spawned = 0;

function spawn(): Entity {
  const entity = new Entity();
  entity.id = spawned++ % 65_536;
  entity.name = `entity ${entity.id}`;
  entity.x = Math.random() * WIDTH;
  entity.y = Math.random() * HEIGHT;
  entity.health = 1 + Math.floor(Math.random() * 100);
  return entity;
}

export function createWorld(): World {
  const world = new World();
  world.entities = Array.from({ length: ENTITIES }, spawn);
  return world;
}

/** About a tenth of the entities are walking at any time. Each walk costs health, and the dead are replaced. */
export function advance(world: World): void {
  world.tick++;
  for (const entity of world.entities) {
    if (entity.stepsLeft > 0) {
      entity.stepsLeft--;
      entity.x = (entity.x + STEP * Math.cos(entity.heading) + WIDTH) % WIDTH;
      entity.y = (entity.y + STEP * Math.sin(entity.heading) + HEIGHT) % HEIGHT;
    } else if (Math.random() < 0.005) {
      entity.heading = Math.random() * 2 * Math.PI;
      entity.stepsLeft = 20;
      entity.health = Math.max(0, entity.health - 20);
    }
  }
  world.entities = world.entities.filter((entity) => entity.health > 0);
  while (world.entities.length < ENTITIES) world.entities.push(spawn());
}
