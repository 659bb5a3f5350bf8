// One page with every kind of control, which Chromium submits in each of its three ways.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { after, before, test } from "node:test";
import * as f from "fatewire";
import { jsonCodec } from "fatewire/json";
import { launchChromium } from "../support/chromium.mjs";

const { IntSchema: Int, StringSchema: Text, arrayOf, enumOf, nullable, optionalKey, struct } = f;

const Order = struct({
  name: Text,
  email: optionalKey(Text.refine({ format: "email" })),
  budget: nullable(f.DoubleSchema),
  gift: Boolean,
  insured: optionalKey(Boolean),
  size: optionalKey(enumOf(["s", "m"])),
  colour: nullable(enumOf(["red", "blue"])),
  extras: f.setOf(enumOf(["card", "ribbon", "box"])),
  note: Text.refine({ maxLength: 5 }),
  day: nullable(Date),
  pickUp: optionalKey(Date),
  photo: nullable(Uint8Array),
  filter: struct({ status: nullable(Text) }),
  items: arrayOf(struct({ qty: nullable(Int.refine({ multipleOf: 2 })), wrapped: Boolean, tags: arrayOf(Text) })),
});
const options = { coerce: "form", timeZone: "Europe/Paris" };
const Orders = jsonCodec(Order, { ...options, unknownFields: "refuse" });
const OrdersWithoutPhoto = jsonCodec(f.omit(Order, ["photo"]), options);

const PAGE = `<!doctype html><meta charset="utf-8"><form action="/sent">
  <input name="name"> <input name="email" type="email"> <input name="budget" type="number" step="any">
  <input name="gift" type="checkbox">
  <input name="insured" type="hidden" value="0"> <input name="insured" type="checkbox" value="1">
  <input name="size" type="radio" value="s"> <input name="size" type="radio" value="m">
  <select name="colour"><option value="">none<option>red<option>blue</select>
  <select name="extras[]" multiple><option>card<option>ribbon<option>box</select>
  <textarea name="note" maxlength="5"></textarea>
  <input name="day" type="date"> <input name="pickUp" type="datetime-local"> <input name="photo" type="file">
  <input name="filter[status]">
  <input name="items[7][qty]" type="number"> <input name="items[7][wrapped]" type="checkbox">
  <input name="items[2].qty" type="number"> <input name="items[2].wrapped" type="checkbox">
  <input name="items[2].tags" type="checkbox" value="a"> <input name="items[2].tags" type="checkbox" value="b">
  <button id="get">GET</button>
  <button id="urlencoded" formmethod="post">POST</button>
  <button id="multipart" formmethod="post" formenctype="multipart/form-data">POST</button>
</form>`;

let server, browser, sent;

before(async () => {
  server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    const headers = { "content-type": request.headers["content-type"] };
    if (request.method === "POST") sent = await new Response(await buffer(request), { headers }).formData();
    else if (pathname === "/sent") sent = searchParams;
    response.setHeader("content-type", "text/html");
    response.end(pathname === "/" ? PAGE : "Thank you");
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  browser = await launchChromium();
});

after(async () => {
  await browser.close();
  server.close();
});

/** Fills the page, and gives what the server got. The browser submits only a form that it finds valid. */
async function submit(way, fill = () => {}) {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  await fill(page);
  await Promise.all([page.waitForURL(/sent/), page.click(`#${way}`)]);
  await page.close();
  return sent;
}

async function fillIn(page, texts) {
  for (const [name, text] of Object.entries(texts)) await page.fill(`[name="${name}"]`, text);
}

const issuesOf = (form) => Orders["~standard"].validate(form).issues.map(({ path, message }) => [path, message]);

test("a time that is put into its input as the manual says comes back unchanged", async () => {
  const pickUp = new Date("2026-07-01T10:00:30Z");
  const text = pickUp.toLocaleString("sv", { timeZone: options.timeZone });
  const prefill = (page) => page.$eval("[name=pickUp]", (input, value) => input.setAttribute("value", value), text);
  assert.deepEqual(Orders.fromJson(await submit("urlencoded", prefill)).pickUp, pickUp);
});

for (const way of ["get", "urlencoded", "multipart"]) {
  test(`${way}: the empty form is read`, async () => {
    const row = { qty: null, wrapped: false, tags: [] };
    assert.deepEqual(Orders.fromJson(await submit(way)), {
      name: "",
      budget: null,
      gift: false,
      insured: false,
      colour: null,
      extras: new Set(),
      note: "",
      day: null,
      photo: null,
      filter: { status: null },
      items: [row, row],
    });
  });

  test(`${way}: the filled form is read`, async () => {
    const form = await submit(way, async (page) => {
      await fillIn(page, { name: "Zoë & 🐈+", email: "zoe@example.org", budget: "1.5e3", note: "a\nb\nc" });
      await fillIn(page, { day: "2026-07-01", pickUp: "2026-07-02T09:30", "filter[status]": "open" });
      await fillIn(page, { "items[7][qty]": "04", "items[2].qty": "2" });
      for (const box of await page.locator("[type=checkbox]:not([name='items[2].wrapped']), [value=m]").all())
        await box.check();
      await page.selectOption("[name=colour]", "blue");
      await page.selectOption("[multiple]", ["card", "box"]);
      await page.setInputFiles("[name=photo]", { name: "cat.png", mimeType: "image/png", buffer: Buffer.from("cat") });
    });
    assert.deepEqual(OrdersWithoutPhoto.fromJson(form), {
      name: "Zoë & 🐈+",
      email: "zoe@example.org",
      budget: 1500,
      gift: true,
      insured: true,
      size: "m",
      colour: "blue",
      extras: new Set(["card", "box"]),
      note: "a\nb\nc",
      day: new Date("2026-07-01T00:00Z"),
      pickUp: new Date("2026-07-02T07:30Z"),
      filter: { status: "open" },
      items: [
        { qty: 2, wrapped: false, tags: ["a", "b"] },
        { qty: 4, wrapped: true, tags: [] },
      ],
    });
    // Only a multipart form sends a file. The others send its name.
    const advice = "is a file. Take it from the FormData, and omit its field from the type";
    assert.deepEqual(issuesOf(form), [[["photo"], way === "multipart" ? advice : "must be bytes as base64"]]);
    if (way === "multipart") assert.equal(await form.get("photo").text(), "cat");
  });

  test(`${way}: an issue leads to its input`, async () => {
    const form = await submit(way, (page) => fillIn(page, { "items[7][qty]": "3", pickUp: "2026-03-29T02:30" }));
    assert.deepEqual(issuesOf(form), [
      [["items", 7, "qty"], "must be a multiple of 2"],
      [["pickUp"], "is a time that the clocks skip in Europe/Paris"],
    ]);
  });
}
