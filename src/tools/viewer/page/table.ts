import { type ChannelSummary, type Rows, ROWS_PER_PAGE } from "../api";
import { Asker } from "./client";
import { byId, element } from "./dom";
import type { Timeline } from "./timeline";

/** The messages of one channel, a page at a time. */
export class Table {
  /** The name of the channel that is shown. */
  channel: string | undefined;
  private first = 0;
  private readonly section = byId("table");
  private readonly asker = new Asker<Rows>("rows");

  constructor(private readonly timeline: Timeline) {}

  /** Shows the channel, and stays on the same page if it is shown already. */
  refresh(channel: ChannelSummary): Promise<void> {
    return this.show(channel, channel.name === this.channel ? this.first : 0);
  }

  async show(channel: ChannelSummary, first = 0): Promise<void> {
    [this.channel, this.first] = [channel.name, first];
    const answer = await this.asker.ask([
      ["channel", channel.name],
      ["first", String(first)],
    ]);
    if (!answer) return;
    const title = element("div", { className: "title" }, element("h2", { title: channel.description }, channel.name));
    if (channel.count > ROWS_PER_PAGE) title.append(this.pager(channel, first, answer.rows.length));
    // Parameters are logged once, and read better from top to bottom.
    const table = channel.count === 1 && answer.columns.length > 1 ? upright(answer) : this.wide(answer);
    const body =
      channel.count > 0
        ? element("div", { className: "scroll" }, table)
        : element("p", { className: "hint" }, "No messages.");
    this.section.replaceChildren(title, body);
    this.section.hidden = false;
  }

  reveal(): void {
    this.section.scrollIntoView({ behavior: "smooth", block: "nearest" });
  }

  private pager(channel: ChannelSummary, first: number, shown: number): HTMLElement {
    const last = Math.floor((channel.count - 1) / ROWS_PER_PAGE) * ROWS_PER_PAGE;
    const button = (text: string, ariaLabel: string, target: number): HTMLElement =>
      element(
        "button",
        {
          ariaLabel,
          disabled: target === first || target < 0 || target > last,
          onclick: () => this.show(channel, target),
        },
        text,
      );
    const place = `${(first + 1).toLocaleString()}–${(first + shown).toLocaleString()} of ${channel.count.toLocaleString()}`;
    return element(
      "nav",
      {},
      button("«", "First page", 0),
      button("‹", "Previous page", first - ROWS_PER_PAGE),
      element("span", {}, place),
      button("›", "Next page", first + ROWS_PER_PAGE),
      button("»", "Last page", last),
    );
  }

  private wide({ columns, rows }: Rows): HTMLElement {
    const { timeline } = this;
    const head = [timeline.summary.axis === "seconds" ? "time" : "message", ...columns].map((text) =>
      element("th", {}, text),
    );
    const body = rows.map(({ at, cells }) =>
      element(
        "tr",
        { onclick: () => timeline.move(at) },
        ...[timeline.label(at), ...cells].map((text) => element("td", {}, text)),
      ),
    );
    return element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...body));
  }
}

function upright({ columns, rows }: Rows): HTMLElement {
  const lines = columns.map((column, index) =>
    element("tr", {}, element("th", {}, column), element("td", {}, rows[0].cells[index])),
  );
  return element("table", {}, element("tbody", {}, ...lines));
}
