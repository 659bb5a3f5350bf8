import { effect, isReactive, reactive } from "@vue/reactivity";
import * as f from "fatewire";
import { autorun, isObservable, makeAutoObservable, observable, runInAction } from "mobx";
import { connect } from "./support";

describe.each([
  ["Vue", { wrap: reactive, watch: effect, batch: (work) => work(), prepare: () => {} }],
  [
    "MobX",
    {
      wrap: (made) => (isObservable(made) ? made : observable(made)),
      watch: autorun,
      batch: runInAction,
      prepare: makeAutoObservable,
    },
  ],
])("with %s", (_, { wrap, watch, batch, prepare }) => {
  @f.Container
  class Player {
    @f.Field(f.IntSchema) x = 0;
    @f.Field(f.setOf(String)) tags = new Set<string>();
    constructor() {
      prepare(this);
    }
  }
  const World = f.struct({
    players: f.arrayOf(Player),
    scores: f.mapOf(String, f.struct({ n: f.IntSchema })),
    notes: f.recordOf(String),
  });

  test("an effect on the replica sees the changes that concern it, and no others", () => {
    const link = connect(World, { wrap });
    const world = { players: [new Player()], scores: new Map([["a", { n: 0 }]]), notes: {} };
    const send = (edit) => batch(() => (edit(), link.send(world)));
    const replica = send(() => {});
    const [player] = replica.players;
    const seen = [];
    watch(() => seen.push(`x ${player.x}`));
    watch(() => seen.push(`tags ${[...player.tags]}`));
    watch(() => seen.push(`count ${replica.players.length}`));
    watch(() => seen.push(`score ${replica.scores.get("a").n}`));
    watch(() => seen.push(`notes ${Object.keys(replica.notes)}`));
    seen.length = 0;
    send(() => (world.players[0].x = 4));
    send(() => world.players[0].tags.add("fast"));
    send(() => world.players.unshift(new Player()));
    send(() => world.scores.set("b", { n: 5 }));
    send(() => world.scores.get("a").n++);
    send(() => Object.assign(world.notes, { hello: "" }));
    batch(() => link.read(link.output.snapshot()));
    expect(seen).toEqual(["x 4", "tags fast", "count 2", "score 1", "notes hello"]);
    expect(replica.players[1]).toBe(player);
  });
});

test("the hooks and the shared places get what wrap has returned", () => {
  const Point = f.struct({ n: f.IntSchema });
  const [link, point] = [connect(f.struct({ a: Point, b: Point }), { wrap: reactive }), { n: 1 }];
  const { a, b } = link.send({ a: point, b: point });
  expect([a === b, link.calls.map(([, object]) => isReactive(object))]).toEqual([true, [true, true]]);
});
