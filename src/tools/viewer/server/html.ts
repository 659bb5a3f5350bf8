import { formatBytes } from "../format-bytes";
import type { LogFile } from "../index/log-files";

export const LOGS_ROUTE = "/fate/logs";
export const ASSETS_ROUTE = "/fate/assets";

const escape = (text: string): string => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
const linkTo = (name: string): string => escape(`${LOGS_ROUTE}/${encodeURIComponent(name)}`);

function page(title: string, head: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escape(title)} · Fatewire</title>
<link rel="icon" href="data:,">
${head}<link rel="stylesheet" href="${ASSETS_ROUTE}/app.css">
</head>
<body>
${body}
</body>
</html>
`;
}

/** In the server's zone, such as `2026-03-14 09:30 UTC-05:00`. */
function timeWithZone(date: Date): string {
  const minutes = -date.getTimezoneOffset();
  const offset = `${minutes < 0 ? "-" : "+"}${new Date(Math.abs(minutes) * 60_000).toISOString().slice(11, 16)}`;
  return `${date.toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" })} UTC${minutes === 0 ? "" : offset}`;
}

export function missingPage(message: string): string {
  return page(
    "Not found",
    "",
    `<header><a class="brand" href="${LOGS_ROUTE}">‹ Logs</a><h1>Not found</h1></header>
<main class="listing"><p class="card hint">${escape(message)}</p></main>`,
  );
}

export function listPage(files: readonly Omit<LogFile, "handle">[]): string {
  const items = files.map(
    ({ name, stats }) => `<li>
<a class="name" href="${linkTo(name)}">${escape(name)}</a>
<time>${timeWithZone(stats.mtime)}</time>
<span class="size">${formatBytes(stats.size)}</span>
<a class="button" href="${linkTo(name)}/download" download>Download</a>
</li>`,
  );
  const empty = '<p class="card hint">There are no logs here yet. Record a run, then reload this page.</p>';
  return page(
    "Logs",
    "",
    `<header><a class="brand" href="${LOGS_ROUTE}">Fatewire</a><h1>Logs</h1></header>
<main class="listing">${files.length > 0 ? `<ul class="card">${items.join("\n")}</ul>` : empty}</main>`,
  );
}

export function logPage(name: string): string {
  return page(
    name,
    `<link rel="stylesheet" href="${ASSETS_ROUTE}/uplot.css">
<script defer src="${ASSETS_ROUTE}/uplot.js"></script>
<script defer src="${ASSETS_ROUTE}/app.js"></script>
`,
    `<header>
<a class="brand" href="${LOGS_ROUTE}">‹ Logs</a>
<h1>${escape(name)}</h1>
<progress id="progress" aria-labelledby="facts"></progress>
<span id="facts">Reading…</span>
<a class="button" href="${linkTo(name)}/download" download>Download</a>
</header>
<section id="timeline">
<button id="play" type="button">Play</button>
<input id="scrubber" type="range" step="any" aria-label="Position in the log">
<input id="now" type="text" inputmode="decimal" enterkeyhint="go" autocomplete="off" aria-label="Time" title="Type a time to go there">
<div id="zoom" role="group" aria-label="Zoom">
<button id="earlier" type="button" aria-label="Earlier" title="Earlier">‹</button>
<button id="zoom-out" type="button" aria-label="Zoom out" title="Zoom out">−</button>
<button id="zoom-in" type="button" aria-label="Zoom in" title="Zoom in">+</button>
<button id="later" type="button" aria-label="Later" title="Later">›</button>
<button id="match" type="button" title="From the start of the match" hidden>Match</button>
<button id="all" type="button" title="The whole log">All</button>
</div>
<p id="live" hidden><span role="status"></span><button id="follow" type="button">Follow the end</button></p>
<p id="problem" class="notice" hidden><span role="alert"></span> <a href="${LOGS_ROUTE}">Back to the logs</a></p>
</section>
<p id="warning" class="notice" role="alert" hidden></p>
<p id="non-finite" class="notice" hidden>NaN or Infinity in</p>
<div class="viewer">
<details id="channels" class="card" open>
<summary>Channels</summary>
<input id="filter" type="search" placeholder="Filter channels and fields" aria-label="Filter channels and fields">
<div id="tree"></div>
<p id="no-match" class="hint" hidden>No channel or field has that in its name.</p>
</details>
<main>
<section id="field" class="card" hidden><h2>Field</h2><canvas role="img" aria-label="Paths on the field"></canvas><ul></ul></section>
<section id="plots"><p class="hint">Tick a field to plot it. Drag across a plot, or pinch it, to zoom in.</p></section>
<section id="table" class="card" hidden>
<div class="title">
<h2></h2>
<nav aria-label="Pages of the table">
<button id="first-page" type="button" aria-label="First page">«</button>
<button id="previous-page" type="button" aria-label="Previous page">‹</button>
<span id="page"></span>
<button id="next-page" type="button" aria-label="Next page">›</button>
<button id="last-page" type="button" aria-label="Last page">»</button>
</nav>
<button id="follow-time" type="button">Follow the time</button>
</div>
<div class="scroll" tabindex="0" role="group" aria-label="Messages. The up and down keys step through them."></div>
<p class="hint"></p>
</section>
</main>
</div>`,
  );
}
