import { within } from "../../../base/errors/path";
import { wireOf } from "../../shape/children";
import type { Declared } from "../../shape/declared";
import type { Plan, Shape } from "../../shape/plan";
import type { MapWire, Read, Write } from "../../shape/wire";
import type { Compiler, Kind } from "../codec";
import { descendReading, descendWriting } from "../guards";
import { changedWhileWritten, keysOf, stepFor } from "../values/contents";
import { distinctnessCheck } from "../values/distinct";
import { entryCounter, repeatedKey } from "./collections";
import { recordReader, recordWriter } from "./records";

export function hasFloatingKeys({ key }: MapWire<Shape>): boolean {
  const stored = wireOf(key);
  return stored.kind === "scalar" && (stored.name === "double" || stored.name === "float");
}

/** A Java map may have both 0.0 and -0.0 as keys, which a `Map` takes for one. The negative one then becomes `Object(-0)`. */
function setZeroKey(map: Map<unknown, unknown>, zerosSoFar: number[], key: number, value: unknown): void {
  const isNew = !zerosSoFar.some((zero) => Object.is(zero, key));
  if (!isNew || zerosSoFar.push(key) === 1) return void map.set(key, value);
  const isNegative = Object.is(key, -0);
  map.set(Object(-0), isNegative ? value : map.get(0));
  if (!isNegative) map.set(0, value);
}

function mapWriter(shape: MapWire<Declared>, compiler: Compiler): Write {
  const writeKey = compiler.writerOf(shape.key);
  const writeValue = compiler.writerOf(shape.value);
  const checkDistinct = distinctnessCheck(shape.key);
  return (w, value, depth) => {
    const keys = keysOf(shape, value);
    const values = [...(value as Map<unknown, unknown>).values()];
    const inner = descendWriting(w, depth);
    if (values.length !== keys.length) changedWhileWritten();
    w.writeCount(keys.length, shape.varint || compiler.inStream);
    let index = 0;
    try {
      for (; index < keys.length; index++) {
        writeKey(w, keys[index], inner);
        writeValue(w, values[index], inner);
      }
    } catch (error) {
      throw within(error, stepFor(keys[index], index), value);
    }
    checkDistinct?.(keys);
  };
}

function mapReader(shape: MapWire<Plan>, compiler: Compiler): Read {
  const readKey = compiler.readerOf(shape.key);
  const readValue = compiler.readerOf(shape.value);
  const readCount = entryCounter(shape, compiler);
  const hasSignedZeros = hasFloatingKeys(shape);
  return (r, depth) => {
    const inner = descendReading(r, depth);
    const count = readCount(r);
    const map = new Map<unknown, unknown>();
    let zeros: number[] | undefined;
    for (let index = 0; index < count; index++) {
      let key: unknown;
      try {
        key = readKey(r, inner);
        const value = readValue(r, inner);
        if (hasSignedZeros && key === 0) setZeroKey(map, (zeros ??= []), key, value);
        else map.set(key, value);
        if (map.size === index) throw repeatedKey(r, shape.key, key);
      } catch (error) {
        throw within(error, stepFor(key, index));
      }
    }
    return map;
  };
}

export const mapKind: Kind<MapWire<Declared>, MapWire<Plan>> = {
  writer: (shape, compiler) => (shape.form === "map" ? mapWriter : recordWriter)(shape, compiler),
  reader: (shape, compiler) => (shape.form === "map" ? mapReader : recordReader)(shape, compiler),
};
