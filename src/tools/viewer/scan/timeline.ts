import type { LogClock } from "../../../formats/log/clock";

/**
 * Puts joined logs on one axis of time. Like AdvantageScope, it keeps the first log's origin. A log whose clock is
 * behind, as after a restart, follows the one before instead of lying on top of it.
 */
export class JoinedTimeline {
  private first: LogClock | undefined;
  private part = 0;
  /** Where the current log's first time lies on the axis, and how far from its place by the clock that is. */
  private offset = 0;
  private shift = 0;
  private last = 0;

  /** The place of the message that the clock of log number `part` has just dated. `latest` is the furthest place so far. */
  place(clock: LogClock, part: number, latest: number): number {
    if (!clock.started) return this.last;
    if (part !== this.part) {
      this.part = part;
      const byClock = clock.startsAfter((this.first ??= clock));
      if (byClock + this.shift < this.last) this.shift = latest - byClock;
      this.offset = byClock + this.shift;
    }
    // The sum is rounded to the clock's nanoseconds, or 0.1 + 0.2 would lie after 0.3.
    this.last = this.offset === 0 ? clock.seconds : Math.round((this.offset + clock.seconds) * 1e9) / 1e9;
    return this.last;
  }
}
