import { limitsFrom, overLimit } from "../../../base/bytes/limits";
import { DecodeError, EncodeError, type Issue, SchemaError } from "../../../base/errors/errors";
import { explainDecode, explainEncode, formatPath, stepsOf } from "../../../base/errors/path";
import { isObject } from "../../../base/support/objects";
import type { Infer, Input, Schema, Type } from "../../../declare/schema/schema";
import { nameOf } from "../../../engine/classes/shared";
import type { Note } from "../../../engine/evolution/loose/pass";
import type { ReadSettings } from "../../../engine/shape/building";
import { rootName } from "../../../engine/shape/describe";
import { CONTRACT, type Contract } from "../../value/contract";
import { tableFor } from "../../value/options";
import { contractOf } from "../contract";
import { type JsonEngine, moreIssues } from "../engine";
import { decoratedClassOf } from "../instances";
import { entriesAsObject } from "../read/coercion";
import { jsonSchemaFor, type JsonSchemaOptions } from "../schema/document";
import type { JsonSchema } from "../schema/targets";
import { converterTo, standardOf, type StandardSchema } from "../standard";
import { Writing } from "../write/writing";
import { CurrentType } from "./current";
import { checkCodecOptions, checkOptions, type JsonCodecOptions } from "./options";
import { parseText, sizeBeyondLimit } from "./text";
import type { JsonInput, JsonOutput } from "./types";

/** Takes the values of one type to JSON and back. It is also a Standard Schema from the JSON `In` to a `T`. */
export interface JsonCodec<T, In = JsonInput<T>, Out = JsonOutput<T>> extends StandardSchema<T, In> {
  /** Reads JSON text or its UTF-8 bytes. A `DecodeError` lists all that is wrong with it in its `issues`. */
  readonly parse: (text: string | ArrayBufferView | ArrayBuffer) => T;
  /** Writes JSON text. */
  readonly stringify: (value: T | Input<Schema<T>>) => string;
  /** Like `parse`, for data that has been parsed already. */
  readonly fromJson: (data: unknown) => T;
  /** Like `stringify`, but gives plain data. */
  readonly toJson: (value: T | Input<Schema<T>>) => Out;
  /** Describes the JSON that is read, or with `io: "output"` the JSON that is written. */
  readonly jsonSchema: (options?: JsonSchemaOptions) => JsonSchema;
  /** A Standard Schema from a `T` to its JSON, for a response. */
  readonly output: StandardSchema<Out, T>;
}

const INVALID = { code: "invalid", message: "is not valid" };

function issuesOf(misfits: readonly Note[]): Issue[] {
  return misfits.map(({ steps, complaint: { message, code } = INVALID }) => ({
    path: [...steps].reverse(),
    message,
    code,
  }));
}

/** The message repeats the first issue, so it is as safe to send. What the program's own code threw is the `cause`. */
function errorFor(misfits: readonly Note[], root: string): DecodeError {
  const issues = issuesOf(misfits);
  const [{ path, message }] = issues;
  const first = explainDecode(misfits[0].error?.(), root, 0);
  const cause = first.cause ?? (misfits[0].complaint ? undefined : first);
  const details = { code: first.code, limit: first.limit, path: formatPath(root, path) };
  const error = new DecodeError(message + moreIssues(issues), cause === undefined ? details : { ...details, cause });
  return Object.assign(error, { issues });
}

/** A framework that is given the codec for a response would send the instance that it reads, with all its fields. */
function refuseInstance(data: object): void {
  const Decorated = decoratedClassOf(data);
  if (Decorated)
    throw new SchemaError(
      `A codec reads JSON, but got an instance of ${nameOf(Decorated)}. For a response, use its .output or toJson().`,
    );
}

/**
 * Makes the JSON codec of a class or a schema. Make it once, after the classes that it uses are declared.
 *
 * @example const Users = jsonCodec(User, { naming: "snake_case" });
 */
export function jsonCodec<S extends Type, const Options extends JsonCodecOptions = JsonCodecOptions>(
  type: S,
  options?: Options & Record<Exclude<keyof Options, keyof JsonCodecOptions>, never>,
): JsonCodec<Infer<S>, JsonInput<Infer<S>, NoInfer<Options>>, JsonOutput<Infer<S>, NoInfer<Options>>>;
/** Names the types of the JSON, where the compiler cannot derive them: `jsonCodec<Shape, ShapeJson>(Shape)`. */
export function jsonCodec<T, In, Out = In>(
  type: Type<T>,
  options?: JsonCodecOptions,
): JsonCodec<T, NoInfer<In>, NoInfer<Out>>;
export function jsonCodec(type: Type, given: JsonCodecOptions = {}): JsonCodec<unknown, unknown, unknown> {
  checkCodecOptions(given);
  const options = { ...given };
  const current = new CurrentType(type, options);
  const [limits, table] = [limitsFrom(options.limits), tableFor(options)];
  const refusesUnknownFields = options.unknownFields === "refuse";
  const settings: ReadSettings = { limits, refusesUnknownFields, keepsUnknownFields: options.unknownFields === "keep" };

  const read = (data: unknown, isOwn = false): ReturnType<JsonEngine["read"]> => {
    const { engine, readJson } = current.update();
    if (isObject(data) && data.constructor !== Object) refuseInstance(data);
    return engine.read(readJson, options.coerce === true ? entriesAsObject(data) : data, settings, isOwn);
  };
  const valueOf = ({ value, misfits }: ReturnType<typeof read>): unknown => {
    if (misfits.length > 0) throw errorFor(misfits, rootName(current.shape));
    return value;
  };
  const fromJson = (data: unknown): unknown => valueOf(read(data));
  const write = <Result>(
    value: unknown,
    writer: (value: unknown, writing: Writing, depth: number) => Result,
  ): Result => {
    try {
      return writer(value, new Writing(limits, table), limits.maxDepth);
    } catch (thrown) {
      throw explainEncode(thrown, rootName(current.shape));
    }
  };
  const stringify = (value: unknown): string => {
    const text = write(value, current.update().writeText) as string;
    const size = sizeBeyondLimit(text, limits);
    if (size === undefined) return text;
    throw new EncodeError(...overLimit("The size of the JSON", limits, "maxMessageBytes", { size }));
  };
  const jsonSchema = (wanted: JsonSchemaOptions = {}): JsonSchema => {
    checkOptions(wanted, "jsonSchema", { io: ["input", "output"], target: [], components: [] });
    const { engine, shape } = current.update();
    return jsonSchemaFor(shape, engine, refusesUnknownFields, wanted);
  };

  const validate = (data: unknown): { value: unknown } | { issues: Issue[] } => {
    const { value, misfits } = read(data);
    return misfits.length > 0 ? { issues: issuesOf(misfits) } : { value };
  };
  const validateOutput = (value: unknown): { value: unknown } | { issues: Issue[] } => {
    const { writeJson, shape } = current.update();
    try {
      return { value: writeJson(value, new Writing(limits, table), limits.maxDepth) };
    } catch (thrown) {
      const error = explainEncode(thrown, rootName(shape));
      if (!(error instanceof EncodeError) || error.code === "callback-failed") throw error;
      return { issues: [{ path: stepsOf(thrown) as Issue["path"], message: error.reason, code: INVALID.code }] };
    }
  };
  const [input, output] = [converterTo("input", jsonSchema), converterTo("output", jsonSchema)];
  const codec: JsonCodec<unknown, unknown, unknown> = {
    ...standardOf(validate, input, output),
    parse: (text) => valueOf(read(parseText(text, limits), true)),
    stringify,
    fromJson,
    toJson: (value) => write(value, current.update().writeJson),
    jsonSchema,
    output: standardOf(validateOutput, output, output),
  };
  const contract = (onlyWrites: boolean) => (): Contract =>
    contractOf(current.update().shape, current.engine, options, onlyWrites);
  Object.assign(codec, { [CONTRACT]: contract(false) });
  Object.assign(codec.output, { [CONTRACT]: contract(true) });
  // tRPC looks for the methods of zod before it looks for a Standard Schema, and would hand its data to `parse`.
  return Object.defineProperty(codec, "parseAsync", { value: async (data: unknown) => fromJson(data) });
}
