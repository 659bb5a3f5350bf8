// Prints the same under every toolchain.
import { decode, deserialize, deserializer, encode, EncodeError, SchemaError, serialize, serializer } from "fatewire";
import { LogWriter } from "fatewire/log";
import { Driver, Member } from "./member.js";
import { Team } from "./team.js";
import { useWholeApi } from "./whole-api.js";

const hex = (bytes: Uint8Array) => Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");

const driver = Object.assign(new Driver(), { bestLap: 1.5, rank: 2, seat: 3, coaches: new Team() });
const team = Object.assign(new Team(), { name: "A", members: [driver, new Member()] });
const bytes = encode(team);
const stream = serializer(undefined, { version: 1 }).write(team).toBytes();
console.log(hex(bytes));
console.log(hex(stream));

for (const back of [decode(bytes, Team), deserializer(stream).read() as Team, deserialize(serialize(team), Team)]) {
  const [first] = back.members;
  console.log(
    first instanceof Driver && first.coaches instanceof Team && [first.bestLap, first.rank, first.seat].join(),
  );
}

const isThrown = (work: () => unknown, Kind: typeof EncodeError) => {
  try {
    work();
  } catch (error) {
    return error instanceof Kind;
  }
};
driver.rank = 0.5;
console.log(
  isThrown(() => encode(team), EncodeError),
  isThrown(() => new LogWriter().createChannel("t", Team), SchemaError),
);
console.log(useWholeApi());
