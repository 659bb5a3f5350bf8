import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { test } from "node:test";
import { build } from "esbuild";
import { launchChromium } from "../support/chromium.mjs";

/** One release of an editor. The newer one has tags, centred blocks, images, and a selection that points at a block. */
async function editor(isNew) {
  const source = `
    import { arrayOf, AsType, Container, deserialize, enumOf, Field, optionalKey, serialize, setOf } from "fatewire";

    @Container({ fallback: true }) @AsType("Block")
    class Block {
      @Field(enumOf(["left", ${isNew ? '"centre"' : ""}], { fallback: "left" })) align = "left";
    }
    @Container @AsType("Paragraph")
    class Paragraph extends Block {
      @Field(String) text = "";
    }
    ${isNew ? '@Container @AsType("Image") class Image extends Block { @Field(String) src = ""; }' : "const Image = null;"}
    @Container @AsType("Doc")
    class Doc {
      @Field(arrayOf(Block)) blocks = [];
      ${isNew ? "@Field(setOf(String)) tags = new Set(); @Field(optionalKey(Block)) selected;" : ""}
    }

    const opening = indexedDB.open("editor");
    opening.onupgradeneeded = () => opening.result.createObjectStore("docs");
    const database = new Promise((resolve) => (opening.onsuccess = () => resolve(opening.result)));
    async function inStore(mode, work) {
      const transaction = (await database).transaction("docs", mode);
      const request = work(transaction.objectStore("docs"));
      await new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: reject }));
      return request.result;
    }
    Object.assign(globalThis, {
      editor: {
        Doc, Paragraph, Image,
        make: (Class, fields) => Object.assign(new Class(), fields),
        load: async () => deserialize(await inStore("readonly", (docs) => docs.get("doc")), Doc, { unknownFields: "keep" }),
        save: (doc) => inStore("readwrite", (docs) => docs.put(serialize(doc, Doc, { references: true }), "doc")),
      },
    });`;
  const stdin = { contents: source, loader: "ts", resolveDir: process.cwd() };
  const { outputFiles } = await build({
    stdin,
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
    tsconfigRaw: {},
  });
  return outputFiles[0].text;
}

test("an old and a new page edit one document in IndexedDB in turn, and nothing is lost", async (t) => {
  const scripts = { "/old.js": await editor(false), "/new.js": await editor(true) };
  const server = createServer(({ url }, response) => {
    response.setHeader("content-type", url in scripts ? "text/javascript" : "text/html");
    response.end(scripts[url] ?? `<script src="${url === "/old" ? "/old.js" : "/new.js"}"></script>`);
  }).listen(0, "127.0.0.1");
  t.after(() => server.close());
  await once(server, "listening");
  const browser = await launchChromium();
  t.after(() => browser.close());
  const context = await browser.newContext();
  const [oldPage, newPage] = [await context.newPage(), await context.newPage()];
  await oldPage.goto(`http://127.0.0.1:${server.address().port}/old`);
  await newPage.goto(`http://127.0.0.1:${server.address().port}/new`);

  await newPage.evaluate(() => {
    const { Doc, Paragraph, Image, make, save } = globalThis.editor;
    const blocks = [
      make(Paragraph, { text: "Title", align: "centre" }),
      make(Image, { src: "cat.png" }),
      make(Paragraph, { text: "Draft" }),
    ];
    return save(make(Doc, { blocks, tags: new Set(["pets"]), selected: blocks[0] }));
  });
  await oldPage.evaluate(async () => {
    const { Paragraph, make, load, save } = globalThis.editor;
    const doc = await load();
    doc.blocks[0].text = "Edited title";
    doc.blocks.splice(2, 1, make(Paragraph, { text: "From the old page" }));
    await save(doc);
  });
  await newPage.evaluate(async () => {
    const { load, save } = globalThis.editor;
    const doc = await load();
    doc.blocks[2].align = "centre";
    doc.tags.add("cats");
    await save(doc);
  });
  await oldPage.evaluate(async () => {
    const doc = await globalThis.editor.load();
    doc.blocks.reverse();
    await globalThis.editor.save(doc);
  });

  const seen = await newPage.evaluate(async () => {
    const { Image, load } = globalThis.editor;
    const { blocks, tags, selected } = await load();
    return {
      blocks: blocks.map((block) => [block instanceof Image, { ...block }]),
      tags: [...tags],
      selected: blocks.indexOf(selected),
    };
  });
  assert.deepEqual(seen, {
    blocks: [
      [false, { align: "centre", text: "From the old page" }],
      [true, { align: "left", src: "cat.png" }],
      [false, { align: "centre", text: "Edited title" }],
    ],
    tags: ["pets", "cats"],
    selected: 2,
  });
});
