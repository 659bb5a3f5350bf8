import { DecodeError } from "../../../base/errors/errors";

/** An answer other than 200, with a message that the asker may see. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function refusalFor(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof URIError) return new Refusal(400, "The address is malformed.");
  if (error instanceof DecodeError) return new Refusal(422, error.message);
  // Not the message, which would give away paths.
  return new Refusal(500, `The logs could not be read (${(error as NodeJS.ErrnoException).code ?? "internal error"}).`);
}
