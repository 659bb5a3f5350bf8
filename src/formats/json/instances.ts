import { EncodeError } from "../../base/errors/errors";
import { show } from "../../base/errors/show";
import { cached } from "../../base/support/collections";
import { ancestorsOf, type Class, classOf } from "../../base/support/objects";
import type { ClassTable } from "../../engine/classes/contracts";
import { nameOf, shared } from "../../engine/classes/shared";
import { checkStruct } from "../../engine/codec/closures/struct";
import type { DeclaredStruct } from "../../engine/shape/declared";
import { fieldFor, isWritten } from "./fields";
import type { Access } from "./mapping";

// The `json` option belongs to the fields of a class. These checks keep it from being passed by where an instance meets
// a type that does not know its class.

/** The nearest class of the value that has decorators, if there is one. */
export function decoratedClassOf(value: unknown): Class | undefined {
  const Actual = classOf(value);
  return Actual && [Actual, ...ancestorsOf(Actual)].find((Each) => shared.declared.has(Each));
}

/** For each view, the classes whose instances it may write. */
const allowed = new WeakMap<DeclaredStruct, WeakSet<Class>>();

/** Throws unless the struct can write the value. A view of a base class does not know what a subclass hides. */
export function checkWritable(struct: DeclaredStruct, value: unknown, { linker }: ClassTable, access?: Access): void {
  checkStruct(struct, value);
  const Actual = struct.isView ? classOf(value) : undefined;
  if (!Actual || allowed.get(struct)?.has(Actual)) return;
  const Decorated = decoratedClassOf(value);
  const binding = Decorated && shared.declared.get(Decorated);
  const own = binding && !binding.isNameOnly ? binding.struct(Decorated, linker).fields : [];
  const leaked = own.find(
    (field) =>
      !isWritten(fieldFor(access, field)) && struct.fields.some((each) => each.key === field.key && isWritten(each)),
  );
  if (leaked)
    throw new EncodeError(
      `this view would write ${show(leaked.key)}, which ${nameOf(Decorated as Class)} marks as ${leaked.json}. Leave it out of the view.`,
    );
  cached(allowed, struct, () => new WeakSet()).add(Actual);
}
