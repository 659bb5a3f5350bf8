import { BytesCache } from "../../../base/bytes/bytes-cache";
import { descriptorCost } from "../../../base/bytes/limits";
import type { ByteReader } from "../../../base/bytes/reader";
import { hasLoneSurrogate } from "../../../base/bytes/utf8";
import { ByteWriter } from "../../../base/bytes/writer";
import { within } from "../../../base/errors/path";
import { firstDuplicate } from "../../../base/support/collections";
import type { Properties } from "../../../base/support/objects";
import type { StructPlan, UntypedPlan } from "../../shape/plan";
import { ownHeap } from "../../shape/sizes";
import { declaredStruct, namedField } from "../../shape/struct";
import type { Read, Write } from "../../shape/wire";
import { fieldsReader } from "../closures/struct";
import type { Compiler, KeyLists } from "../codec";
import { charge, descendWriting } from "../guards";
import { writeTag } from "./primitives";
import { ValueTag } from "./tags";
import { writeWideObject } from "./wide-objects";

// In version 2 of the stream, the untyped objects of one value that have the same keys store them once.

/** An object with more or longer keys is a dictionary, and is unlikely to share its keys with another. */
const MAX_KEYS = 64;
const MAX_KEY_LENGTH = 64;
const MAX_KEPT_LISTS = 4096;

/** A node in the tree of the key lists that have been written. */
class KeyList {
  /** The message that last stored this list, and the number that it has there. */
  storedIn: object | undefined = undefined;
  number = 0;
  bytes: Uint8Array | undefined = undefined;
  private lastKey: string | undefined = undefined;
  private last: KeyList = this;
  private longer: Map<string, KeyList> | undefined = undefined;

  constructor(readonly tree: { size: number }) {
    tree.size++;
  }

  /** The node that these keys lead to, or `undefined` if they are those of a dictionary. */
  find(keys: readonly string[]): KeyList | undefined {
    let list: KeyList | undefined = keys.length <= MAX_KEYS ? this : undefined;
    for (let index = 0; list !== undefined && index < keys.length; index++)
      list = keys[index] === list.lastKey ? list.last : list.lookUp(keys[index]);
    return list;
  }

  private lookUp(key: string): KeyList | undefined {
    const known = this.longer?.get(key);
    if (known) return ((this.lastKey = key), (this.last = known));
    if (key.length > MAX_KEY_LENGTH || hasLoneSurrogate(key)) return undefined;
    this.lastKey = key;
    this.last = new KeyList(this.tree);
    (this.longer ??= new Map()).set(key, this.last);
    return this.last;
  }
}

const written = { root: /* @__PURE__ */ new KeyList({ size: 0 }) };

/** What a message that is being written knows of key lists. It keeps one tree, so that equal values give equal bytes. */
interface WrittenLists {
  readonly root: KeyList;
  count: number;
}

function startLists(): WrittenLists {
  if (written.root.tree.size > MAX_KEPT_LISTS) written.root = new KeyList({ size: 0 });
  return { root: written.root, count: 0 };
}

function encodeKeys(keys: readonly string[]): Uint8Array {
  const writer = new ByteWriter();
  const mark = writer.openLength();
  for (const key of keys) writer.writeVarString(key);
  writer.closeLength(mark);
  return writer.toBytes();
}

function writeWithKeyList(w: ByteWriter, value: Properties, depth: number, writeValue: Write): void {
  // Collecting the keys with `for…in` would become slow for all objects after one large dictionary.
  const keys = Object.keys(value);
  const lists = (w.message.keyLists ??= startLists()) as WrittenLists;
  const list = keys.length > 0 ? lists.root.find(keys) : undefined;
  if (list?.storedIn === lists) {
    writeTag(w, ValueTag.objectWithKnownKeys);
    w.writeVarUint(list.number);
  } else if (list === undefined || lists.count === MAX_KEPT_LISTS) {
    writeTag(w, ValueTag.object);
    return writeWideObject(w, value, keys, writeValue, depth);
  } else {
    list.storedIn = lists;
    list.number = lists.count++;
    writeTag(w, ValueTag.objectWithNewKeys);
    w.copyIn((list.bytes ??= encodeKeys(keys)));
  }
  const inner = descendWriting(w, depth);
  let index = 0;
  try {
    // This loop reads properties fastest. It ends early only if a getter changes the object.
    for (const key in value) {
      if (key !== keys[index]) break;
      writeValue(w, value[key], inner);
      index++;
    }
    for (; index < keys.length; index++) writeValue(w, value[keys[index]], inner);
  } catch (error) {
    throw within(error, keys[index], value);
  }
}

/** Compiling costs as much as reading hundreds of objects, so code is generated only for a list that has been used this often. */
const USES_BEFORE_CODE = 200;

const HIDDEN_CLASS_HEAP = 128;

interface StoredList {
  readonly shape: StructPlan;
  readonly heap: number;
  read: Read;
  objects: number;
}

function keyListReader(
  any: UntypedPlan,
  compiler: Compiler,
  readValue: Read,
): (r: ByteReader, depth: number, isNew: boolean) => unknown {
  const known = new BytesCache<StoredList>();

  function readList(r: ByteReader): StoredList {
    const from = r.at;
    const start = r.take(r.readCount(true, 1));
    const found = known.get(r.view, start, r.at);
    if (found) return found;
    r.at = from;
    const keys: string[] = [];
    r.readFramed(() => {
      while (r.remaining > 0 && keys.length <= MAX_KEYS) keys.push(r.readVarString());
      if (keys.length > 0 && keys.length <= MAX_KEYS && firstDuplicate(keys) === undefined) return;
      throw r.damaged(`a key list must hold 1 to ${MAX_KEYS} different keys.`);
    });
    const shape: StructPlan = { ...declaredStruct({}), fields: keys.map((key) => namedField(key, any)) };
    const list = {
      shape,
      heap: ownHeap(shape),
      read: fieldsReader(
        shape,
        keys.map(() => readValue),
      ),
      objects: 0,
    };
    known.add(r.bytes, start, r.at, list, descriptorCost(r.at - start, keys.length));
    return list;
  }

  return (r, depth, isNew) => {
    const lists = (r.message.keyLists ??= []) as StoredList[];
    const number = isNew ? lists.push(readList(r)) - 1 : r.readVarInt();
    const list: StoredList | undefined = lists[number];
    if (list === undefined) throw r.damaged(`an object has the keys of list ${number}, which has not been stored.`);
    if (lists.length > MAX_KEPT_LISTS) throw r.damaged(`a value has more than ${MAX_KEPT_LISTS} key lists.`);
    // The engine makes a hidden class for keys that it has not seen together.
    charge(r, isNew ? list.heap + HIDDEN_CLASS_HEAP : list.heap);
    if (++list.objects === USES_BEFORE_CODE) list.read = compiler.readerOf(list.shape);
    return list.read(r, depth);
  };
}

export const KEY_LISTS: KeyLists = { write: writeWithKeyList, reader: keyListReader };
