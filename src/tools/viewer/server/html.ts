import { formatBytes } from "../format-bytes";
import type { LogFile } from "./log-files";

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

export function listPage(files: readonly Omit<LogFile, "handle">[]): string {
  const items = files.map(
    ({ name, stats }) => `<li>
<a class="name" href="${linkTo(name)}">${escape(name)}</a>
<time>${stats.mtime.toLocaleString("sv-SE", { dateStyle: "short", timeStyle: "short" })}</time>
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
<span id="facts">Reading…</span>
<a class="button" href="${linkTo(name)}/download" download>Download</a>
</header>
<p id="warning" role="alert" hidden></p>
<div class="viewer">
<details id="channels" class="card" open>
<summary>Channels</summary>
<input id="filter" type="search" placeholder="Filter channels" aria-label="Filter channels">
<div id="tree"></div>
</details>
<main>
<section id="timeline" class="card">
<button id="play" type="button">Play</button>
<input id="scrubber" type="range" step="any" aria-label="Position in the log">
<output id="now"></output>
<button id="unzoom" type="button" hidden>Zoom out</button>
</section>
<section id="field" class="card" hidden><h2>Field</h2><canvas role="img" aria-label="Paths on the field"></canvas><ul></ul></section>
<section id="plots"></section>
<section id="table" class="card" hidden></section>
</main>
</div>`,
  );
}
