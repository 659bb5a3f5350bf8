/** Strings become text nodes, so names from a file are never taken for markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<E extends HTMLElement = HTMLElement>(id: string): E {
  return document.getElementById(id) as E;
}

export function themeColour(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** The name of the theme's colour for the line or path with this number. */
export function seriesColour(index: number): string {
  return `series-${index % 8}`;
}

/** Equal text is left alone, so that a selection survives and a screen reader does not repeat it. */
export function setText(node: HTMLElement, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

/** Unlike `disabled`, this leaves the focus on a button that has just been pressed for the last time. */
export function setUsable(button: HTMLElement, isUsable: boolean): void {
  button.ariaDisabled = String(!isUsable);
}

export function onPress(button: HTMLElement, act: () => void): void {
  button.onclick = () => void (button.ariaDisabled === "true" || act());
}

/** Tells a view whether what it draws from has changed since it last asked. */
export class Changes {
  private last: readonly unknown[] | undefined;

  in(...inputs: unknown[]): boolean {
    const { last } = this;
    this.last = inputs;
    return last?.length !== inputs.length || inputs.some((input, index) => !Object.is(input, last[index]));
  }
}

/** Keeps one part of the page for each key, in the order of the keys. A part that stays is never made again. */
export class Parts<Part extends { readonly node: HTMLElement; close?(): void }> {
  private parts = new Map<string, Part>();

  constructor(private readonly parent: HTMLElement) {}

  match(keys: readonly string[], make: (index: number) => Part): Part[] {
    const old = this.parts;
    this.parts = new Map(keys.map((key, index) => [key, old.get(key) ?? make(index)]));
    for (const [key, part] of old) {
      if (this.parts.has(key)) continue;
      part.node.remove();
      part.close?.();
    }
    const parts = [...this.parts.values()];
    parts.forEach(({ node }, index) => {
      const there = this.parent.children.item(index);
      if (there !== node) this.parent.insertBefore(node, there);
    });
    return parts;
  }
}
