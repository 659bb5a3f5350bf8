/** Where a descriptor stands: in the fixed layout or a log, in a version of the stream, or in a history. */
export type DescriptorFormat = "fixed" | 1 | 2 | "history";

/** The tags of descriptors. 0 to 9 are the robot log's, and ours start at 64. Each scalar carries its own tag. */
export const Tag = {
  struct: 0,
  string: 4,
  enum: 6,
  array: 7,
  map: 8,
  optional: 9,
  set: 79,
  record: 82,
  typedArray: 84,
  tuple: 86,
  union: 87,
  labelledUnion: 88,
  adapter: 89,
  any: 90,
  deferredAny: 91,
  earlierStruct: 92,
  polymorphic: 93,
  undefinedOptional: 94,
  constant: 95,
  earlierPart: 96,
  polymorphicByEarlierPart: 97,
  safeInt: 98,
} as const;

/** The tag of the same kind with a varint count. Streams have no use for it, because all their counts are varints. */
export const VARINT_TAGS: ReadonlyMap<number, number> = new Map([
  [Tag.string, 76],
  [Tag.enum, 77],
  [Tag.array, 78],
  [Tag.set, 80],
  [Tag.map, 81],
  [Tag.record, 83],
  [Tag.typedArray, 85],
]);

/** The bits of a struct's flags in a stream. Only a history has `keyed`. */
export const StructFlag = { named: 1, polymorphic: 2, overridden: 4, tuple: 8, wrapper: 16, keyed: 32 } as const;
