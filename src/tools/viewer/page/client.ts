import { warn } from "./dom";

/** Asks the server about the open log. A newer question cancels the one before, which then gives `undefined`. */
export class Asker<Answer> {
  private current: AbortController | undefined;

  constructor(private readonly action: string) {}

  async ask(query: string[][] = []): Promise<Answer | undefined> {
    this.cancel();
    const { signal } = (this.current = new AbortController());
    try {
      const response = await fetch(
        `${location.pathname.replace(/\/$/, "")}/${this.action}?${new URLSearchParams(query)}`,
        { signal },
      );
      if (!response.ok) throw new Error(await response.text());
      return (await response.json()) as Answer;
    } catch (error) {
      if (!signal.aborted) warn(`The log could not be loaded. ${(error as Error).message}`);
      return undefined;
    }
  }

  cancel(): void {
    this.current?.abort();
  }
}
