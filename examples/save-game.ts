// A save game with parent pointers, shared items, a tagged union and an enum, which opens the file of an earlier version.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  AfterRead,
  arrayOf,
  AsType,
  Container,
  enumOf,
  Field,
  type Infer,
  IntSchema,
  nullable,
  SafeIntSchema,
  setOf,
  StringSchema,
  taggedUnion,
} from "fatewire";
import { loadFile, saveFile } from "fatewire/node";

/** The game as it shipped last year. It stands in for the old program. */
function saveWithVersion1(path: string): void {
  @Container
  @AsType("Item")
  class OldItem {
    @Field(StringSchema) name = "lantern";
  }

  @Container
  @AsType("Room")
  class OldRoom {
    @Field(StringSchema) name = "cellar";
    @Field(nullable(() => OldRoom)) parent: OldRoom | null = null;
    @Field(arrayOf(() => OldRoom)) rooms: OldRoom[] = [];
    @Field(arrayOf(OldItem)) items: OldItem[] = [];
  }

  const Quest = taggedUnion("kind", { fetch: { item: OldItem }, visit: { room: OldRoom } });

  @Container
  @AsType("Game")
  class OldGame {
    @Field(StringSchema) difficulty = "HARD";
    @Field(IntSchema) score = 1200;
    @Field(OldRoom) world = Object.assign(new OldRoom(), { name: "castle" });
    @Field(Quest.array()) quests: Infer<typeof Quest>[] = [];
  }

  const [game, cellar, lantern] = [new OldGame(), new OldRoom(), new OldItem()];
  cellar.parent = game.world;
  cellar.items.push(lantern);
  game.world.rooms.push(cellar);
  game.quests.push({ kind: "fetch", item: lantern }, { kind: "visit", room: cellar });
  saveFile(path, game, OldGame, { references: true });
}

@Container
@AsType("Item")
class Item {
  @Field(StringSchema) name = "";
  // New, so old items get this value.
  @Field(IntSchema) weight = 1;
}

@Container
@AsType("Room")
class Room {
  @Field(StringSchema) name = "";
  @Field(nullable(() => Room)) parent: Room | null = null;
  @Field(arrayOf(() => Room)) rooms: Room[] = [];
  // It was an array.
  @Field(setOf(Item).migrate(arrayOf(Item), (items) => new Set(items))) items = new Set<Item>();
  address = "";

  @AfterRead findAddress(): void {
    this.address = this.parent ? `${this.parent.name}/${this.name}` : this.name;
  }
}

// The variants are in another order, one is new, and one has gained a field.
const Quest = taggedUnion("kind", {
  survive: { turns: IntSchema },
  visit: { room: Room },
  fetch: { item: Item, reward: IntSchema.nullable() },
});

// It was free text.
const Difficulty = enumOf(["easy", "hard"]).migrate(StringSchema, (text) => (text === "HARD" ? "hard" : "easy"));

@Container
@AsType("Game")
class Game {
  @Field(Difficulty) difficulty: Infer<typeof Difficulty> = "easy";
  // Renamed and widened.
  @Field(SafeIntSchema, { aliases: ["score"] }) points = 0;
  @Field(Room) world = new Room();
  @Field(Quest.array()) quests: Infer<typeof Quest>[] = [];
}

const directory = mkdtempSync(join(tmpdir(), "save-game-"));
const path = join(directory, "slot1.fate");
saveWithVersion1(path);
const { difficulty, points, world, quests } = loadFile(path, Game);
rmSync(directory, { recursive: true });

const [cellar] = world.rooms;
console.log(difficulty, points, cellar.address, cellar.parent === world); // → hard 1200 castle/cellar true
console.log(cellar.items); // → Set(1) { Item { name: 'lantern', weight: 1 } }
console.log(
  quests.map((quest) =>
    quest.kind === "fetch" ? cellar.items.has(quest.item) : quest.kind === "visit" && quest.room === cellar,
  ),
); // → [ true, true ]
