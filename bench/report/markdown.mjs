export const whole = (number) => Math.round(number).toLocaleString("en-US");

export const times = (ratio) => `${ratio.toFixed(2)}×`;

/** A table with no rows is left out. */
export const table = (header, rows) =>
  rows.length === 0 ? "" : [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n");
