// The server and the page share these classes. They are ordinary ones, with no base class and no setters.
import { arrayOf, Container, Field, FloatSchema, pick, UnsignedByteSchema, UnsignedShortSchema } from "fatewire";

export const [WIDTH, HEIGHT] = [800, 500];

@Container
export class Entity {
  @Field(UnsignedShortSchema) id = 0;
  @Field(FloatSchema) x = 0;
  @Field(FloatSchema) y = 0;
  @Field(UnsignedByteSchema) health = 100;
  @Field(String) name = "";

  // These have no @Field, so they stay on the server.
  heading = 0;
  stepsLeft = 0;
}

@Container
export class World {
  @Field(Number) tick = 0;
  @Field(arrayOf(Entity)) entities: Entity[] = [];
}

/** Spectators see where the entities are, but neither their names nor their health. */
export const SpectatorView = pick(World, { tick: true, entities: { id: true, x: true, y: true } });
