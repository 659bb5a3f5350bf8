/** The tags of descriptors, other than those of scalars. 0 to 9 are the robot log's; ours start at 64. */
export const Tag = {
  struct: 0,
  string: 4,
  enum: 6,
  array: 7,
  map: 8,
  optional: 9,
  varString: 76,
  ordinal: 77,
  list: 78,
  set: 79,
  varSet: 80,
  varMap: 81,
  record: 82,
  varRecord: 83,
  typedArray: 84,
  varTypedArray: 85,
  tuple: 86,
  union: 87,
  labelledUnion: 88,
  opaque: 89,
  any: 90,
  deferredAny: 91,
  earlierStruct: 92,
  typed: 93,
  undefinedOptional: 94,
} as const;

/** The bits of a struct's flags in a stream. */
export const StructFlag = { named: 1, typed: 2, custom: 4, tuple: 8, wrapper: 16 } as const;
