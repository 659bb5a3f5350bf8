// Runs the recipes of docs/form-recipes.md with the real libraries, and fills their forms in Chromium.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { launchChromium } from "../support/chromium.mjs";
import { blocksOf, install, LEGACY, pack, packed, tarball, tsc } from "./projects.mjs";
import { freePort, servePage, start } from "./servers.mjs";

const LIBRARIES = {
  "@hono/node-server": "2.1.13",
  "@hookform/resolvers": "7.0.22",
  "@standard-schema/spec": "1.1.0",
  "@tanstack/react-form": "1.33.5",
  "@types/react": "19.3.4",
  "@types/react-dom": "19.3.0",
  hono: "4.13.28",
  react: "19.3.1",
  "react-dom": "19.3.1",
  "react-hook-form": "7.94.0",
};
const REACT_FORMS = ["hook-form.tsx", "tanstack-form.tsx"];
const RECIPES = ["guest.ts", "plain.ts", "upload.ts", ...REACT_FORMS];

before(() => {
  pack();
  const libraries = Object.entries(LIBRARIES).map((entry) => entry.join("@"));
  install(packed, "--ignore-scripts", "--prefer-offline", tarball, ...libraries);
  const blocks = ["ts", "tsx"].flatMap((language) => blocksOf("docs/form-recipes.md", language));
  assert.equal(blocks.length, RECIPES.length);
  RECIPES.forEach((name, index) => fs.writeFileSync(join(packed, name), blocks[index]));
  tsc(packed, "forms", RECIPES, { ...LEGACY, jsx: "react-jsx" });
});

test("React Hook Form has the types of a form's rows, also of those that hold themselves", () => {
  const source = `
    import { standardSchemaResolver } from "@hookform/resolvers/standard-schema";
    import { arrayOf, struct, type Schema } from "fatewire";
    import { jsonCodec } from "fatewire/json";
    import { useFieldArray, useForm } from "react-hook-form";

    const Rows = jsonCodec(struct({ rows: arrayOf(struct({ name: String })) }), { coerce: "form" });
    const { control, formState } = useForm({ resolver: standardSchemaResolver(Rows) });
    useFieldArray({ control, name: "rows" }).append({ name: "" });
    formState.errors.rows?.[0]?.name?.message satisfies string | undefined;

    interface Tree { id: number; kids: Tree[] }
    declare const Tree: Schema<Tree>;
    const { types } = jsonCodec(Tree, { coerce: "form" })["~standard"];
    ({ kids: [{ kids: [{ id: "1" }] }] }) satisfies NonNullable<typeof types>["input"];`;
  fs.writeFileSync(join(packed, "rows.ts"), source);
  tsc(packed, "rows", ["rows.ts"], { noEmit: true });
});

test("a plain form shows each issue beside its input, keeps what was typed, and takes a file", async (t) => {
  const port = await freePort();
  const server = `
    import { serve } from "@hono/node-server";
    import { app } from "./out/forms/plain.js";
    serve({ fetch: app.fetch, hostname: "127.0.0.1", port: ${port} }, () => console.log("listening"));`;
  await start(t, "listening", process.execPath, ["--input-type=module", "-e", server]);
  const browser = await launchChromium();
  t.after(() => browser.close());
  const page = await browser.newPage();
  const submit = async () => {
    await Promise.all([page.waitForEvent("load"), page.click("button")]);
    return page.innerText("body");
  };

  await page.goto(`http://127.0.0.1:${port}/`);
  await page.fill("[name=email]", '"><b>ada');
  await page.check("[name=breakfast]");
  await submit();
  assert.deepEqual(await page.locator("output").allInnerTexts(), ["must be an email address", "is required"]);
  assert.equal(await page.inputValue("[name=email]"), '"><b>ada');

  await page.fill("[name=email]", "");
  await page.fill("[name=nights]", "2");
  await page.setInputFiles("[name=photo]", { name: "ada.png", mimeType: "image/png", buffer: Buffer.from("abc") });
  assert.match(await submit(), /{"nights":2,"breakfast":true,"photoBytes":3}/);

  await page.goto(`http://127.0.0.1:${port}/`);
  await page.fill("[name=nights]", "1");
  assert.match(await submit(), /{"nights":1,"breakfast":false}/);
});

for (const name of REACT_FORMS) {
  test(`${name} shows an issue at its field, and submits the value that was read`, async (t) => {
    const main = `
      import { createRoot } from "react-dom/client";
      import { BookingForm } from "./${name}";
      createRoot(document.body).render(<BookingForm book={(guest) => console.log(JSON.stringify(guest))} />);`;
    fs.writeFileSync(join(packed, `main-${name}`), main);
    const { page, url } = await servePage(t, `main-${name}`, { jsx: "automatic" });
    await page.goto(url);
    const submit = async (nights) => {
      await page.fill("[name=nights]", nights);
      await page.click("button");
    };
    await submit("31");
    await page.getByText("must be at most 30").waitFor();
    await submit("");
    await page.getByText("is required").waitFor();
    const [message] = await Promise.all([page.waitForEvent("console", (each) => each.type() === "log"), submit("2")]);
    const { nights, breakfast, email = null } = JSON.parse(message.text());
    assert.deepEqual([nights, breakfast, email], [2, false, null]);
  });
}
