// A simulated robot drives a figure of eight for 30 seconds and records it.
// Run it with `npm run robot`, then look at the log with `npx fatewire serve logs`.
import { CustomStructSchema, DoubleSchema, enumOf, registerSchema, struct } from "fatewire";
import { FlightRecorder } from "fatewire/node";

/** A class from a robotics library, which cannot be decorated. Inches and radians. */
class Pose2d {
  constructor(
    readonly position: { x: number; y: number },
    readonly heading: number,
  ) {}
}

// AdvantageScope draws this form of a Pose2d wherever it stands, also inside another value. It is in metres.
const METRES_PER_INCH = 0.0254;
registerSchema(
  Pose2d,
  new CustomStructSchema({
    type: "Pose2d",
    componentNames: ["translation", "rotation"],
    componentSchemas: [struct({ x: DoubleSchema, y: DoubleSchema }), struct({ value: DoubleSchema })],
    encoder: ({ position, heading }: Pose2d) => [
      { x: position.x * METRES_PER_INCH, y: position.y * METRES_PER_INCH },
      { value: heading },
    ],
    decoder: ([{ x, y }, { value }]) => new Pose2d({ x: x / METRES_PER_INCH, y: y / METRES_PER_INCH }, value),
  }),
);

const LOOP_SECONDS = 0.02;
const LOOPS = 1500;

function targetAt(seconds: number): Pose2d {
  const angle = Math.PI * (1 - Math.cos((Math.PI * seconds) / (LOOPS * LOOP_SECONDS)));
  const heading = Math.atan2(84 * Math.cos(2 * angle), 54 * Math.cos(angle));
  return new Pose2d({ x: 54 * Math.sin(angle), y: 42 * Math.sin(2 * angle) }, heading);
}

let nanoseconds = 0n;
const recorder = new FlightRecorder({
  directory: process.argv[2] ?? "logs",
  clock: () => nanoseconds,
  onError: console.error,
});
const poses = recorder.createChannel("Drive/Pose", Pose2d);
const targets = recorder.createChannel("Drive/Follower", struct({ target: Pose2d, error: DoubleSchema }));
const battery = recorder.createChannel("Battery/Volts", DoubleSchema).downsample(100);
const states = recorder.createChannel("State", enumOf(["DRIVING", "PARKED"]));

const path = recorder.init("FigureEight");
// AdvantageScope draws an array of poses as a path if this channel says what it holds.
recorder.write("Drive/Plan/.type", "Pose2d[]");
recorder.write(
  "Drive/Plan",
  Array.from({ length: 61 }, (_, step) => targetAt(step / 2)),
);
recorder.start();
states.put("DRIVING");
let pose = targetAt(0);
for (let loop = 1; loop <= LOOPS; loop++) {
  nanoseconds += BigInt(LOOP_SECONDS * 1e9);
  recorder.timestamp();

  const target = targetAt(loop * LOOP_SECONDS);
  const [dx, dy] = [target.position.x - pose.position.x, target.position.y - pose.position.y];
  const turn = Math.sin(target.heading - pose.heading);
  pose = new Pose2d({ x: pose.position.x + 0.04 * dx, y: pose.position.y + 0.04 * dy }, pose.heading + 0.1 * turn);
  const power = Math.hypot(dx, dy) / 12;

  poses.put(pose);
  targets.put({ target, error: Math.hypot(dx, dy) });
  recorder.write("Drive/Power", { left: power - turn, right: power + turn });
  battery.put(13.2 - 0.9 * power - loop / 5000);
  if (loop % 50 === 0) {
    recorder.telemetry.addData("Heading", "%.1f degrees", (pose.heading * 180) / Math.PI);
    recorder.telemetry.update();
  }
}
states.put("PARKED");
recorder.stop();
console.log(`Recorded ${LOOPS} loops in ${path}`);
