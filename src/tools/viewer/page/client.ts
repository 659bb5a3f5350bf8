import { byId, setText } from "./dom";

export type Query = readonly (readonly [name: string, value: string | number])[];

const RETRY_MS = 1000;
/** How long an answer may take before the page checks that the server is still there, and how long that check may take. */
const PATIENCE_MS = 4000;
/** A browser opens six connections to a server, and the check must find a free one. */
const MAX_RUNNING = 4;

const LOST = "The connection is lost, so the page may be out of date. Trying again…";

class Refused extends Error {}

/** Why each asker's last request failed. */
const problems = new Map<object, string>();
const queue: (() => void)[] = [];
let running = 0;
/** Counts the pieces of answers that have come in. */
let arrivals = 0;

function report(asker: object, problem: string | undefined): void {
  if (problem === undefined) problems.delete(asker);
  else problems.set(asker, problem);
  const [first] = problems.values();
  byId("problem").hidden = first === undefined;
  setText(byId("problem").firstElementChild as HTMLElement, first ?? "");
}

/** The address of something that the server says about the open log. */
export const urlOf = (action: string): string => `${location.pathname.replace(/\/$/, "")}/${action}`;

async function fetchJson(url: string, cancelled: AbortSignal): Promise<unknown> {
  if (running === MAX_RUNNING) await new Promise<void>((start) => queue.push(start));
  else running++;
  const request = new AbortController();
  cancelled.addEventListener("abort", () => request.abort());
  const watchdog = setInterval(() => void abortIfLost(request), PATIENCE_MS);
  try {
    cancelled.throwIfAborted();
    // A browser makes a request that it might cache wait for an earlier one to the same address.
    const response = await fetch(url, { cache: "no-store", signal: request.signal });
    const text = await textFrom(response);
    if (response.ok) return JSON.parse(text);
    const isGone = response.status === 404 && url.endsWith("/summary?");
    throw new Refused(isGone ? "This log is no longer there." : `The log could not be read. ${text}`);
  } finally {
    clearInterval(watchdog);
    const next = queue.shift();
    if (next) next();
    else running--;
  }
}

/** Out of the robot's Wi-Fi, a request hangs and does not fail. A long log is slow too, but its progress is told at once. */
async function abortIfLost(request: AbortController): Promise<void> {
  const before = arrivals;
  try {
    await fetch(urlOf("progress"), { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS) });
  } catch {
    // On a slow network the check may be stuck behind answers that are arriving all the while.
    if (arrivals === before) request.abort();
  }
}

async function textFrom({ body }: Response): Promise<string> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  for (let piece = await reader?.read(); piece?.done === false; piece = await reader?.read()) {
    arrivals++;
    text += piece.value;
  }
  return text;
}

const textOf = (query: Query): string =>
  String(new URLSearchParams(query.map(([name, value]) => [name, String(value)])));

/** Asks the server about the open log. A failure gives `undefined`, and is shown until the same asker succeeds. */
export async function ask<Answer>(
  asker: object,
  action: string,
  query: Query = [],
  cancelled = new AbortController().signal,
): Promise<Answer | undefined> {
  try {
    const answer = await fetchJson(`${urlOf(action)}?${textOf(query)}`, cancelled);
    report(asker, undefined);
    return answer as Answer;
  } catch (error) {
    if (!cancelled.aborted) report(asker, error instanceof Refused ? error.message : LOST);
    return undefined;
  }
}

/**
 * An answer that a part of the page keeps up to date. The subject says what it is about, such as a channel, and the
 * details say which part of that. A request for old details is left to finish, or a log that grows faster than it is
 * read would never be shown.
 */
export class Remote<Answer, Details extends Record<string, string | number>> {
  /** The latest answer about the subject, which may be for other details than are wanted now. */
  latest: { readonly answer: Answer; readonly details: Details } | undefined;
  private subject: Query = [];
  private request: AbortController | undefined;

  /** `onChange` is to draw the page, which calls `want` again. */
  constructor(
    private readonly action: string,
    private readonly onChange: () => void,
  ) {}

  about(subject: Query): this {
    if (textOf(subject) !== textOf(this.subject)) this.close();
    this.subject = subject;
    return this;
  }

  /** Asks for these details unless they are there already, and returns whether they are. */
  want(details: Details): boolean {
    if (JSON.stringify(details) === JSON.stringify(this.latest?.details)) return this.wantNothing();
    if (!this.request) void this.load(details);
    return false;
  }

  /** The latest answer is enough, so an earlier failure no longer matters. */
  wantNothing(): true {
    if (problems.has(this)) report(this, undefined);
    return true;
  }

  close(): void {
    this.request?.abort();
    this.request = this.latest = undefined;
    this.wantNothing();
  }

  private async load(details: Details): Promise<void> {
    const { signal } = (this.request = new AbortController());
    const answer = await ask<Answer>(this, this.action, [...this.subject, ...Object.entries(details)], signal);
    if (answer === undefined) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    if (signal.aborted) return;
    this.request = undefined;
    if (answer !== undefined) this.latest = { answer, details };
    this.onChange();
  }
}
