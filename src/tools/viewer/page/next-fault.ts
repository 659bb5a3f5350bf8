import type { NonFiniteMessage } from "../api";
import { Remote } from "./client";
import { element } from "./dom";
import type { Store } from "./store";
import { channelNamed, keyIn, type Scene } from "./view";

/** The button that goes to a channel's next message with NaN or an infinity, and after the last one to the first. */
export class NextFault {
  readonly node = element("button", { type: "button", className: "next-fault" }, "Next NaN");
  private readonly remote: Remote<NonFiniteMessage | null, { at: number; row: number }>;
  private channel = "";
  /** The message to search from, while the answer is on its way. */
  private from: { at: number; row: number } | undefined;

  constructor(
    store: Store,
    private readonly show: (channel: string, message: NonFiniteMessage) => void,
  ) {
    this.remote = new Remote("next-non-finite", () => store.redraw());
    this.node.onclick = () => {
      const [at, row] = keyIn(store.scene, this.channel);
      this.from = { at, row };
      store.setPlaying(false);
    };
  }

  draw({ summary }: Scene, channel: string): void {
    const faults = channelNamed(summary, channel)?.nonFinite;
    if (!faults || channel !== this.channel) this.close();
    this.channel = channel;
    this.node.hidden = !faults;
    if (faults && this.from && this.remote.about([["channel", channel]]).want(this.from)) {
      this.show(channel, this.remote.latest?.answer ?? { ...faults, at: faults.first });
      this.close();
    }
    this.node.ariaBusy = String(this.from !== undefined);
  }

  close(): void {
    this.from = undefined;
    this.remote.close();
  }
}
