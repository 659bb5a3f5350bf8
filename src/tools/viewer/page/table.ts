import { type ChannelSummary, type Rows, ROWS_PER_PAGE, type Summary } from "../api";
import { goToMessage } from "./actions";
import { Remote } from "./client";
import { byId, Changes, element, onPress, setText, setUsable } from "./dom";
import { NextFault } from "./next-fault";
import { placeText } from "./numbers";
import { Sampler } from "./sampler";
import type { Store } from "./store";
import { isLive, pageOf, type Scene } from "./view";

interface Page extends Rows {
  readonly first: number;
}

/** The messages of one channel, a page at a time. It shows the page with the current message unless it is held. */
export class Table {
  private readonly section = byId("table");
  private readonly scroller = this.section.querySelector(".scroll") as HTMLElement;
  /** One for the even pages and one for the odd, so that a replay can fetch the next page while it shows this one. */
  private readonly sources: Remote<Rows, { first: number; revision: string }>[];
  private shownSource = 0;
  private readonly sampler: Sampler;
  private readonly nextFault: NextFault;
  private readonly changes = {
    page: new Changes(),
    hold: new Changes(),
    answer: new Changes(),
    text: new Changes(),
    mark: new Changes(),
  };
  /** The first row of the page that is shown or on its way. */
  private first = 0;
  /** Where the rows were last known to be scrolled to. Any other position is the user's doing. */
  private scrollTop = 0;
  private height = 0;

  constructor(private readonly store: Store) {
    this.sources = [0, 1].map(() => new Remote("rows", () => store.redraw()));
    this.sampler = new Sampler(store);
    this.nextFault = new NextFault(store, (channel, { at, row }) => goToMessage(store, { channel, at, row }));
    byId("follow-time").before(this.nextFault.node);
    const hold = (row: number | undefined): void => store.adjust({ row });
    onPress(byId("first-page"), () => hold(0));
    onPress(byId("previous-page"), () => hold(this.first - ROWS_PER_PAGE));
    onPress(byId("next-page"), () => hold(this.first + ROWS_PER_PAGE));
    onPress(byId("last-page"), () => hold(store.scene.table && pageOf(Infinity, store.scene.table)));
    onPress(byId("follow-time"), () => hold(store.view.row === undefined ? this.topRow() : undefined));
    this.scroller.onscroll = () => {
      const { scrollTop, scrollHeight, clientHeight } = this.scroller;
      // The browser itself scrolls back when the area grows beyond the last row.
      if (Math.abs(scrollTop - Math.min(this.scrollTop, scrollHeight - clientHeight)) <= 1) return;
      this.scrollTop = scrollTop;
      hold(this.topRow());
    };
    new ResizeObserver(([{ contentRect }]) => {
      this.height = contentRect.height;
      store.redraw();
    }).observe(this.scroller);
    this.scroller.onkeydown = (event) => {
      if ((event.key !== "ArrowUp" && event.key !== "ArrowDown") || store.scene.table?.count === 1) return;
      event.preventDefault();
      this.sampler.step(event.key === "ArrowUp" ? -1 : 1);
    };
  }

  draw(scene: Scene): void {
    const { table: channel, summary, heldRow } = scene;
    this.section.hidden = !channel;
    if (!channel) return [...this.sources, this.sampler, this.nextFault].forEach((source) => source.close());
    this.nextFault.draw(scene, channel.name);
    const heldPage = heldRow === undefined ? undefined : pageOf(heldRow, channel);
    const { sample, isPending } = this.sampler.read(scene, channel.name);
    const first = heldPage ?? (isPending && !sample ? undefined : pageOf(sample?.[1] ?? 0, channel));
    this.first = first ?? pageOf(this.first, channel);
    this.scroller.ariaBusy = String(!this.fetch(scene, channel, first) || isPending);

    const { latest } = this.sources[this.shownSource];
    // A growing log may have more rows by now than the rest of the page knows of.
    const rows = latest?.answer.rows.slice(0, Math.max(channel.count - latest.details.first, 0)) ?? [];
    const page = latest && { ...latest.answer, first: latest.details.first, rows };
    this.drawTitle(channel, page, heldPage !== undefined);
    // A growing log sends the same page again and again, and drawing it anew would lose a selection or a click.
    const isNew = this.changes.answer.in(latest, rows.length) && this.changes.text.in(JSON.stringify(page));
    if (isNew) this.drawRows(channel, page, summary);
    const isTurned = this.changes.page.in(channel.name, page?.first);
    if (isTurned) this.scrollTo(0);
    if (this.changes.hold.in(heldRow) || isTurned) {
      if (heldRow !== undefined && page?.first === heldPage && heldRow !== this.topRow()) this.scrollToRow(heldRow);
    }
    // A live log is ahead of the rows that have arrived, so the newest of those stands in until the next ones come.
    const lastMarked = isLive(scene) && heldRow === undefined ? rows.length - 1 : Infinity;
    const marked = sample && page && Math.min(sample[1] - page.first, lastMarked);
    if (this.changes.mark.in(marked, heldPage, this.height) || isNew || isTurned)
      this.mark(marked, heldPage === undefined);
  }

  /** Asks for the page that starts at `first`, and returns whether it is there. Until then the old one stays. */
  private fetch({ summary, isPlaying }: Scene, channel: ChannelSummary, first: number | undefined): boolean {
    const { axis, revision } = summary;
    const sources = this.sources.map((source) => source.about(Object.entries({ channel: channel.name, axis })));
    if (first === undefined) return false;
    const own = (first / ROWS_PER_PAGE) % 2;
    const isThere = sources[own].want({ first, revision });
    if (sources[own].latest?.details.first === first) this.shownSource = own;
    const next = first + ROWS_PER_PAGE;
    if (isPlaying && this.shownSource === own && next < channel.count) sources[1 - own].want({ first: next, revision });
    else sources[1 - own].wantNothing();
    return isThere;
  }

  private drawTitle({ name, description, count }: ChannelSummary, page: Page | undefined, isHeld: boolean): void {
    const title = this.section.querySelector("h2") as HTMLElement;
    setText(title, name);
    title.title = description;
    (this.section.querySelector("nav") as HTMLElement).hidden = count <= ROWS_PER_PAGE;
    for (const id of ["first-page", "previous-page"]) setUsable(byId(id), this.first > 0);
    for (const id of ["next-page", "last-page"]) setUsable(byId(id), this.first + ROWS_PER_PAGE < count);
    Object.assign(byId("follow-time"), { hidden: count <= 1, ariaPressed: String(!isHeld) });

    const [from, to, all] = [1, page?.rows.length ?? 0].map((row) => row + (page?.first ?? 0)).concat(count);
    setText(byId("page"), page ? `${from.toLocaleString()}–${to.toLocaleString()} of ${all.toLocaleString()}` : "…");
    const cut = `Only the first ${page?.columns.length} columns are shown. "fatewire csv" prints them all.`;
    const note = this.section.querySelector(".hint") as HTMLElement;
    setText(note, count === 0 ? "No messages." : page?.hasMoreColumns ? cut : "");
  }

  private drawRows({ name: channel, count }: ChannelSummary, page: Page | undefined, summary: Summary): void {
    const { columns = [], rows = [], first = 0 } = page ?? {};
    const pick = (index: number): void => goToMessage(this.store, { channel, at: rows[index].at, row: first + index });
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
        element("tr", { className: "message", onclick: () => pick(index) }, ...cellsOf("td", cells));
      table.append(element("thead", {}, element("tr", {}, ...cellsOf("th", head))));
      table.append(element("tbody", {}, ...texts.map(line)));
    }
    this.scroller.replaceChildren(table);
    this.scrollTop = this.scroller.scrollTop;
  }

  private mark(marked: number | undefined, reveals: boolean): void {
    this.scroller.querySelectorAll<HTMLElement>(".message").forEach((row, index) => {
      row.ariaCurrent = index === marked ? "time" : null;
      if (index === marked && reveals) this.reveal(row);
    });
  }

  /** Unlike `scrollIntoView`, this leaves the page itself where it is. */
  private reveal({ offsetTop, offsetHeight }: HTMLElement): void {
    const { scrollTop, clientHeight } = this.scroller;
    // The heading covers the topmost row.
    const isInSight = offsetTop >= scrollTop + offsetHeight && offsetTop + offsetHeight <= scrollTop + clientHeight;
    this.scrollTo(isInSight ? scrollTop : offsetTop - clientHeight / 2);
  }

  /** The position that brings each row to the top, by its number. A message that is laid out upright has one for each field. */
  private rowTops(): Map<number, number> {
    const first = this.sources[this.shownSource].latest?.details.first ?? this.first;
    const rows = [...this.scroller.querySelectorAll<HTMLElement>("tbody tr")];
    return new Map(rows.map(({ offsetTop }, index) => [first + index, offsetTop - rows[0].offsetTop]));
  }

  /** The row whose top is nearest to that of the scrolled area. */
  private topRow(): number {
    const distance = ([, top]: [number, number]): number => Math.abs(top - this.scroller.scrollTop);
    return [...this.rowTops()].sort((a, b) => distance(a) - distance(b))[0]?.[0] ?? this.first;
  }

  private scrollToRow(row: number): void {
    this.scrollTo(this.rowTops().get(row) ?? 0);
  }

  private scrollTo(top: number): void {
    this.scroller.scrollTop = top;
    this.scrollTop = this.scroller.scrollTop;
  }
}
