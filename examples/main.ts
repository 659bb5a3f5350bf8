// Writes a few thousand objects to a file, reads them back and compares them. Run it with `npm start`.
import assert from "node:assert/strict";
import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  AsType,
  Container,
  CustomStructSchema,
  DoubleSchema,
  Field,
  IntSchema,
  registerSchema,
  StringSchema,
} from "fatewire";
import { fileDeserializer, fileSerializer } from "fatewire/node";

@Container
@AsType("Pose2d")
class Pose2d {
  @Field(DoubleSchema) x = 0;
  @Field(DoubleSchema) y = 0;
  @Field(DoubleSchema) heading = 0;
}

@Container
@AsType("Action")
abstract class Action {}

@Container
@AsType("Wait")
class Wait extends Action {
  @Field(DoubleSchema) seconds = 0;
}

@Container
@AsType("Score")
class Score extends Action {
  @Field(StringSchema) goal = "";
}

@Container
class Waypoint {
  @Field(IntSchema) index = 0;
  @Field(Pose2d) pose = new Pose2d();
  @Field(Action) action: Action = new Wait();
}

// The decorators would store heading, x, y. This override stores x, y, heading.
registerSchema(
  Pose2d,
  new CustomStructSchema({
    type: "Pose2d",
    componentNames: ["x", "y", "heading"],
    componentSchemas: [DoubleSchema, DoubleSchema, DoubleSchema],
    encoder: (pose: Pose2d) => [pose.x, pose.y, pose.heading],
    decoder: ([x, y, heading]) => Object.assign(new Pose2d(), { x, y, heading }),
  }),
);

const route = Array.from({ length: 5000 }, (_, index) => {
  const angle = index / 100;
  const pose = Object.assign(new Pose2d(), { x: 48 * Math.cos(angle), y: 48 * Math.sin(angle), heading: angle });
  const action =
    index % 4 ? Object.assign(new Wait(), { seconds: index % 3 }) : Object.assign(new Score(), { goal: "high" });
  return Object.assign(new Waypoint(), { index, pose, action });
});

const directory = mkdtempSync(join(tmpdir(), "fatewire-"));
try {
  const path = join(directory, "route.fate");
  {
    using out = fileSerializer(path);
    for (const waypoint of route) out.write(waypoint);
  }
  const back = [...fileDeserializer(path).values(Waypoint)];

  // A strict comparison checks the classes as well as the values.
  assert.deepEqual(back, route);
  const scores = back.filter(({ action }) => action instanceof Score).length;
  console.log(
    `Wrote ${route.length} waypoints in ${statSync(path).size} bytes (JSON: ${JSON.stringify(route).length}).`,
  );
  console.log(`Read back ${back.length}, all equal: ${scores} Score and ${back.length - scores} Wait actions.`);
} finally {
  rmSync(directory, { recursive: true });
}
