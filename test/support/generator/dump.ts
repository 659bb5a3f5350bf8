/** A value as text that shows its classes. With `sharing` it shows which objects are the same, too. */
export function dump(root, { sharing = false, sorted = false } = {}) {
  const numbers = new Map();
  const inOrder = (texts) => (sorted ? texts.sort() : texts).join();
  const text = (value) => {
    if (typeof value === "string") return JSON.stringify(value);
    if (typeof value !== "object" || value === null) return `${typeof value} ${value}`;
    if (sharing && numbers.has(value)) return `#${numbers.get(value)}`;
    const { name } = Object.getPrototypeOf(value).constructor;
    if (name === "Date" || name === "URL" || ArrayBuffer.isView(value))
      return `${name}(${name === "Date" ? +value : value})`;
    numbers.set(value, numbers.size);
    if (name === "Array") return `[${value.map(text)}]`;
    if (name === "Set" || name === "Map") return `${name}(${inOrder([...value].map(text))})`;
    return `${name}{${Object.keys(value)
      .sort()
      .map((key) => `${JSON.stringify(key)}: ${text(value[key])}`)}}`;
  };
  return text(root);
}
