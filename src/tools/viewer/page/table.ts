import { type ChannelSummary, type Rows, ROWS_PER_PAGE, type Sample, type Summary } from "../api";
import { Remote } from "./client";
import { byId, Changes, element, onPress, setText, setUsable } from "./dom";
import { placeText } from "./numbers";
import { Sampler } from "./sampler";
import type { Store } from "./store";
import { pageOf, type Scene } from "./view";

/** The messages of one channel, a page at a time. It shows the page with the current message unless it is held. */
export class Table {
  private readonly section = byId("table");
  private readonly scroller = this.section.querySelector(".scroll") as HTMLElement;
  private readonly rows: Remote<Rows, { first: number; revision: string }>;
  private readonly sampler: Sampler;
  private readonly changes = { page: new Changes(), answer: new Changes(), text: new Changes(), mark: new Changes() };
  /** The first row of the page that is shown or on its way. */
  private first = 0;
  /** Where this class has scrolled to. Any other position is the user's doing. */
  private scrollTop = 0;

  constructor(private readonly store: Store) {
    this.rows = new Remote("rows", () => store.redraw());
    this.sampler = new Sampler(store);
    const hold = (row: number | undefined): void => store.adjust({ row });
    onPress(byId("first-page"), () => hold(0));
    onPress(byId("previous-page"), () => hold(this.first - ROWS_PER_PAGE));
    onPress(byId("next-page"), () => hold(this.first + ROWS_PER_PAGE));
    onPress(byId("last-page"), () => hold((store.scene.table?.count ?? 1) - 1));
    onPress(byId("follow-time"), () => hold(store.view.row === undefined ? this.first : undefined));
    this.scroller.onscroll = () => {
      if (Math.abs(this.scroller.scrollTop - this.scrollTop) > 1 && store.view.row === undefined) hold(this.first);
    };
    this.scroller.onkeydown = (event) => {
      if ((event.key !== "ArrowUp" && event.key !== "ArrowDown") || store.scene.table?.count === 1) return;
      event.preventDefault();
      this.sampler.step(event.key === "ArrowUp" ? -1 : 1);
    };
  }

  draw(scene: Scene): void {
    const { table: channel, summary, heldPage } = scene;
    this.section.hidden = !channel;
    if (!channel) return [this.rows, this.sampler].forEach((source) => source.close());
    const { sample, isPending } = this.sampler.read(scene, [["channel", channel.name]]);
    const rows = this.rows.about(Object.entries({ channel: channel.name, axis: summary.axis }));
    const first = heldPage ?? (isPending && !sample ? undefined : pageOf(sample?.[1] ?? 0, channel));
    this.first = first ?? pageOf(this.first, channel);
    const isCurrent = first !== undefined && rows.want({ first, revision: summary.revision });
    this.scroller.ariaBusy = String(!isCurrent || isPending);
    this.drawTitle(channel, heldPage !== undefined);

    const { latest } = rows;
    // A growing log sends the same page again and again, and drawing it anew would lose a selection or a click.
    const isNew =
      this.changes.answer.in(latest) && this.changes.text.in(JSON.stringify(latest?.answer), latest?.details.first);
    if (isNew) this.drawRows(channel, summary);
    const isTurned = this.changes.page.in(channel.name, latest?.details.first);
    if (isTurned) this.scrollTo(0);
    const current = isPending ? undefined : sample;
    if (this.changes.mark.in(current?.[1], heldPage) || isNew || isTurned) this.mark(current, heldPage === undefined);
  }

  private drawTitle({ name, description, count }: ChannelSummary, isHeld: boolean): void {
    const title = this.section.querySelector("h2") as HTMLElement;
    setText(title, name);
    title.title = description;
    (this.section.querySelector("nav") as HTMLElement).hidden = count <= ROWS_PER_PAGE;
    for (const id of ["first-page", "previous-page"]) setUsable(byId(id), this.first > 0);
    for (const id of ["next-page", "last-page"]) setUsable(byId(id), this.first + ROWS_PER_PAGE < count);
    Object.assign(byId("follow-time"), { hidden: count <= 1, ariaPressed: String(!isHeld) });

    const { answer, details } = this.rows.latest ?? {};
    const [from, to, all] = [1, answer?.rows.length ?? 0].map((row) => row + (details?.first ?? 0)).concat(count);
    setText(byId("page"), answer ? `${from.toLocaleString()}–${to.toLocaleString()} of ${all.toLocaleString()}` : "…");
    const cut = `Only the first ${answer?.columns.length} columns are shown. "fatewire csv" prints them all.`;
    const note = this.section.querySelector(".hint") as HTMLElement;
    setText(note, count === 0 ? "No messages." : answer?.hasMoreColumns ? cut : "");
  }

  private drawRows({ count }: ChannelSummary, summary: Summary): void {
    const { columns = [], rows = [] } = this.rows.latest?.answer ?? {};
    const head = [summary.axis === "seconds" ? "time" : "message", ...columns];
    const texts = rows.map(({ at, cells }) => [placeText(summary, at), ...cells]);
    const cellsOf = (tag: "th" | "td", some: string[]): HTMLElement[] => some.map((text) => element(tag, {}, text));
    const table = element("table");
    // Parameters are logged once, and read better from top to bottom.
    if (count === 1 && rows.length === 1 && columns.length > 1) {
      const line = (name: string, index: number): HTMLElement =>
        element("tr", {}, element("th", {}, name), element("td", {}, texts[0][index]));
      table.append(element("tbody", {}, ...head.map(line)));
    } else if (rows.length > 0) {
      const line = (cells: string[], index: number): HTMLElement =>
        element("tr", { className: "message", onclick: () => this.pick(rows[index].at) }, ...cellsOf("td", cells));
      table.append(element("thead", {}, element("tr", {}, ...cellsOf("th", head))));
      table.append(element("tbody", {}, ...texts.map(line)));
    }
    this.scroller.replaceChildren(table);
    this.scrollTop = this.scroller.scrollTop;
  }

  private pick(at: number): void {
    // The last message at this time may be on a later page, and the clicked row should stay in sight.
    const isShared = this.rows.latest?.answer.rows.filter((row) => row.at === at).length !== 1;
    const mayLeave = isShared || this.rows.latest?.answer.rows[ROWS_PER_PAGE - 1]?.at === at;
    this.store.setPlaying(false);
    this.store.adjust({ time: at, row: mayLeave ? this.first : undefined });
  }

  private mark(sample: Sample | undefined, reveals: boolean): void {
    const { answer, details } = this.rows.latest ?? {};
    this.scroller.querySelectorAll<HTMLElement>(".message").forEach((row, index) => {
      const isCurrent = sample?.[1] === (details?.first ?? 0) + index;
      row.ariaCurrent = isCurrent ? "time" : null;
      row.classList.toggle("same-time", answer?.rows[index].at === sample?.[0]);
      if (isCurrent && reveals) this.reveal(row);
    });
  }

  /** Unlike `scrollIntoView`, this leaves the page itself where it is. */
  private reveal({ offsetTop, offsetHeight }: HTMLElement): void {
    const { scrollTop, clientHeight } = this.scroller;
    // The heading covers the topmost row.
    const isInSight = offsetTop >= scrollTop + offsetHeight && offsetTop + offsetHeight <= scrollTop + clientHeight;
    this.scrollTo(isInSight ? scrollTop : offsetTop - clientHeight / 2);
  }

  private scrollTo(top: number): void {
    this.scroller.scrollTop = top;
    this.scrollTop = this.scroller.scrollTop;
  }
}
