import { readFile } from "node:fs/promises";
import type { IncomingMessage, ServerResponse } from "node:http";
import { join, resolve } from "node:path";
import { pipeline } from "node:stream/promises";
import { type Limits, limitsFrom } from "../../../base/bytes/limits";
import type { ReadProgress } from "../api";
import { chunksOf, listLogFiles, type LogFile, openLogFile, revisionOf } from "../index/log-files";
import { LogIndexes } from "../index/log-indexes";
import { ASSETS_ROUTE, listPage, logPage, LOGS_ROUTE, missingPage } from "./html";
import { QUERIES } from "./queries";
import { Question } from "./question";
import { Refusal, refusalFor } from "./refusal";
import { SharedWork } from "./shared-work";
import { summarise } from "./summary";

/** The options of `logHandler`. */
export interface LogHandlerOptions {
  /**
   * The names, besides `localhost` and loopback addresses, that a request over loopback may have as its `Host`, or
   * `"any"`. The check keeps other websites from reading the logs through DNS rebinding.
   */
  readonly allowedHosts?: readonly string[] | "any";
  /** For files that were written with raised limits. */
  readonly limits?: Partial<Limits>;
}

/** A listener for `http.createServer`, which also works as Express or Connect middleware. */
export type LogHandler = (request: IncomingMessage, response: ServerResponse, next?: () => void) => void;

const ASSETS = new Map([
  ["app.js", "text/javascript"],
  ["app.css", "text/css"],
  ["uplot.js", "text/javascript"],
  ["uplot.css", "text/css"],
]);

/** On a Linux with no locale, a browser may name its language "C". uPlot would throw on that as soon as it is loaded. */
const LANGUAGE_GUARD =
  'try { new Intl.Locale(navigator.language); } catch { Object.defineProperty(navigator, "language", { value: "en" }); }\n';

const HEADERS = {
  "Content-Security-Policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; base-uri 'none'; frame-ancestors 'none'",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

const KEPT_ANSWERS = 16;

export function isLoopback(host: string): boolean {
  return /^(localhost|::1|\[::1]|(::ffff:)?127(\.\d{1,3}){3})$/i.test(host);
}

function send(response: ServerResponse, type: string, body: string | Buffer, status = 200): void {
  response.writeHead(status, {
    ...HEADERS,
    "Content-Type": `${type}; charset=utf-8`,
    "Content-Length": Buffer.byteLength(body),
  });
  response.end(body);
}

function attachment(name: string): string {
  const encoded = encodeURIComponent(name).replace(/['()*]/g, (char) => `%${char.charCodeAt(0).toString(16)}`);
  return `attachment; filename="${name.replace(/[^\w. -]/g, "_")}"; filename*=UTF-8''${encoded}`;
}

class LogSite {
  private readonly answers = new SharedWork<string>(KEPT_ANSWERS);

  constructor(
    private readonly directory: string,
    private readonly allowedHosts: readonly string[] | "any",
    private readonly indexes: LogIndexes,
  ) {}

  async answer(
    request: IncomingMessage,
    response: ServerResponse,
    path: string,
    query: URLSearchParams,
  ): Promise<void> {
    this.checkHost(request);
    if (request.method !== "GET" && request.method !== "HEAD") {
      response.setHeader("Allow", "GET, HEAD");
      throw new Refusal(405, "Logs can only be read.");
    }
    if (path === LOGS_ROUTE || path === `${LOGS_ROUTE}/`)
      return send(response, "text/html", listPage(await listLogFiles(this.directory)));
    if (path === "/") return void response.writeHead(302, { Location: LOGS_ROUTE }).end();
    const asset = path.slice(ASSETS_ROUTE.length + 1);
    const assetType = path.startsWith(`${ASSETS_ROUTE}/`) && ASSETS.get(asset);
    if (assetType) {
      const text = await readFile(join(__dirname, "page", asset), "utf8");
      return send(response, assetType, asset === "uplot.js" ? LANGUAGE_GUARD + text : text);
    }

    const [name, action = "", ...rest] = path.slice(LOGS_ROUTE.length + 1).split("/");
    const file =
      path.startsWith(`${LOGS_ROUTE}/`) &&
      rest.length === 0 &&
      (await openLogFile(this.directory, decodeURIComponent(name)));
    if (!file) throw new Refusal(404, `There is no such log. The logs are listed at ${LOGS_ROUTE}.`);
    try {
      await this.answerFor(file, action, query, response);
    } finally {
      await file.handle.close();
    }
  }

  private checkHost({ headers, socket }: IncomingMessage): void {
    const { allowedHosts } = this;
    const host = (headers.host ?? "").replace(/:\d+$/, "").toLowerCase();
    if (allowedHosts === "any" || !isLoopback(socket.localAddress ?? "") || isLoopback(host)) return;
    if (!allowedHosts.some((allowed) => allowed.toLowerCase() === host))
      throw new Refusal(403, "Open this page as localhost or 127.0.0.1.");
  }

  private async answerFor(
    file: LogFile,
    action: string,
    query: URLSearchParams,
    response: ServerResponse,
  ): Promise<void> {
    if (action === "") return send(response, "text/html", logPage(file.name));
    const gone = new AbortController();
    response.once("close", () => gone.abort());
    const isHead = response.req.method === "HEAD";
    if (action === "download") {
      const headers = {
        "Content-Type": "application/octet-stream",
        "Content-Length": file.stats.size,
        "Content-Disposition": attachment(file.name),
      };
      response.writeHead(200, { ...HEADERS, ...headers });
      return isHead ? void response.end() : pipeline(chunksOf(file, 0, file.stats.size, gone.signal), response);
    }
    if (action === "progress") {
      const progress: ReadProgress = { read: this.indexes.readUpTo(file), size: file.stats.size };
      return send(response, "application/json", JSON.stringify(progress));
    }
    const ask = QUERIES.get(action);
    if (!ask && action !== "summary") throw new Refusal(404, "There is no such page.");
    if (isHead)
      return void response.writeHead(200, { ...HEADERS, "Content-Type": "application/json; charset=utf-8" }).end();
    const log = await this.indexes.of(file, gone.signal);
    if (!ask) return send(response, "application/json", JSON.stringify(summarise(log)));
    const key = `${revisionOf(log.file.stats)} ${file.name}/${action}?${query}`;
    const answer = async (abandoned: AbortSignal): Promise<string> =>
      JSON.stringify(await ask(new Question(query, log, abandoned)));
    send(response, "application/json", await this.answers.run(key, gone.signal, answer));
  }
}

/** Serves the log pages for the files in a directory, under `/fate/logs`. Other addresses go to `next`, if given. */
export function logHandler(directory: string, options: LogHandlerOptions = {}): LogHandler {
  const indexes = new LogIndexes({ limits: limitsFrom(options.limits) });
  const site = new LogSite(resolve(directory), options.allowedHosts ?? [], indexes);
  return (request, response, next) => {
    // Split by hand: a URL parser would resolve `..` before it can be refused.
    const [path, ...query] = (request.url ?? "/").split("?");
    if (next && !path.startsWith(LOGS_ROUTE) && !path.startsWith(ASSETS_ROUTE)) return next();
    site.answer(request, response, path, new URLSearchParams(query.join("?"))).catch((error: unknown) => {
      if (response.headersSent) return void response.destroy();
      const { status, message } = refusalFor(error);
      if (status === 404 && request.headers.accept?.includes("text/html"))
        send(response, "text/html", missingPage(message), status);
      else send(response, "text/plain", message, status);
    });
  };
}
