// Gives codecs to real frameworks: the web recipes of docs/web-recipes.md, and the programs in clients/.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { blocksOf, install, LEGACY, pack, packed, promisedBy, ROOT, run, tarball, tsc } from "./projects.mjs";
import { freePort, servePage, start } from "./servers.mjs";

const FORMS = ["hook-form.tsx", "tanstack-form.tsx"];
const RECIPES = ["booking.ts", "nest.ts", "trpc.ts", "openapi.ts", "model.ts", "environment.ts", ...FORMS];
const CHECKS = ["hono", "trpc-types", "openai"];
const blocks = [...blocksOf("docs/web-recipes.md", "ts"), ...blocksOf("docs/web-recipes.md", "tsx")];
const sources = Object.fromEntries(RECIPES.map((name, index) => [name, blocks.at(index - RECIPES.length)]));

const node = (...args) => run(packed, process.execPath, ...args);
const runRecipe = (name) => assert.equal(node(`out/clients/${name}.js`), promisedBy(sources[`${name}.ts`]));

before(() => {
  const versions = JSON.parse(fs.readFileSync(join(ROOT, "test/package/clients/versions.json")));
  pack();
  // None of them needs its install script, and one would report the installation to its maker.
  install(
    packed,
    "--ignore-scripts",
    "--prefer-offline",
    tarball,
    ...Object.entries(versions).map((entry) => entry.join("@")),
  );
  fs.cpSync(join(packed, "clients"), packed, { recursive: true });
  for (const name of RECIPES) fs.writeFileSync(join(packed, name), sources[name]);
  const files = [...RECIPES, "document.ts", "nest-document.ts", ...CHECKS.map((name) => `${name}.ts`)];
  tsc(packed, "clients", files, { ...LEGACY, jsx: "react-jsx" });
});

/** Holds an OpenAPI document against the published schema of its version, and follows each of its references. */
function validate(file) {
  const check = `
    import { Validator } from "@seriousme/openapi-schema-validator";
    const validator = new Validator();
    const { valid, errors } = await validator.validate(process.argv[1]);
    console.log(valid ? validator.version : JSON.stringify(errors));`;
  return node("--input-type=module", "-e", check, file).trim();
}

test("NestJS checks bodies and queries, hides a field, and documents all that", async (t) => {
  const PORT = await freePort();
  await start(t, "listening", process.execPath, ["out/clients/nest.js"], { PORT });
  const request = async (path, body) => {
    const post = { method: "POST", headers: { "content-type": "application/json" }, body: JSON.stringify(body) };
    const response = await fetch(`http://127.0.0.1:${PORT}${path}`, body && post);
    const json = await response.json();
    return response.ok ? json : [response.status, ...json.message];
  };
  const booking = { id: 1, email: "ada@example.org", nights: 2 };
  assert.deepEqual(await request("/bookings", { ...booking, id: 9, doorCode: "0" }), booking);
  assert.deepEqual(await request("/bookings", { email: "ada", nights: 31 }), [
    400,
    "email: must be an email address",
    "nights: must be at most 30",
  ]);
  assert.deepEqual([await request("/bookings?nights=2"), await request("/bookings?nights=3")], [[booking], []]);
  assert.match((await request("/bookings?nights=2px")).join(), /^400,nights: /);

  const document = await request("/api-json");
  fs.writeFileSync(join(packed, "nest.json"), JSON.stringify(document));
  assert.equal(validate("nest.json"), "3.0");
  const { get, post } = document.paths["/bookings"];
  const schemaIn = ({ content }) => content["application/json"].schema;
  const { minimum, maximum } = schemaIn(post.requestBody).properties.nights;
  assert.deepEqual([minimum, maximum], [1, 30]);
  assert.deepEqual(schemaIn(post.responses[201]).required, ["id", "email", "nights"]);
  assert.deepEqual(schemaIn(get.responses[200]).items, schemaIn(post.responses[201]));
  assert.deepEqual(
    get.parameters.map(({ name, required, schema }) => [name, required, schema.maximum]),
    [["nights", false, 30]],
  );
  assert.doesNotMatch(JSON.stringify(document), /doorCode/);
});

test("NestJS documents recursive and polymorphic classes", () => {
  node("out/clients/nest-document.js");
  assert.equal(validate("nest-shop.json"), "3.0");
});

test("tRPC serves a client", async () => {
  process.env.PORT = await freePort();
  runRecipe("trpc");
});

test("openai takes a class with initial values", () => runRecipe("model"));

for (const name of CHECKS) test(name, () => assert.equal(node(`out/clients/${name}.js`), ""));

for (const name of FORMS) {
  test(`${name} shows an issue at its field, and submits a number`, async (t) => {
    const main = `
      import { createRoot } from "react-dom/client";
      import { BookingForm } from "./${name}";
      createRoot(document.body).render(<BookingForm book={(nights) => console.log(nights + 1)} />);`;
    fs.writeFileSync(join(packed, `main-${name}`), main);
    const { page, url } = await servePage(t, `main-${name}`, { jsx: "automatic" });
    await page.goto(url);
    const submit = async (text) => {
      await page.fill("input", text);
      await page.press("input", "Enter");
    };
    await submit("31");
    await page.getByText("must be at most 30").waitFor();
    const [message] = await Promise.all([page.waitForEvent("console", (each) => each.type() === "log"), submit("2")]);
    assert.equal(message.text(), "3");
  });
}

test("OpenAPI documents are valid, and give a client exact types", () => {
  runRecipe("openapi");
  node("out/clients/document.js");
  assert.deepEqual(["openapi.json", "3.1.0.json", "3.0.3.json"].map(validate), ["3.1", "3.1", "3.0"]);
  // By default the tool takes a field with a default for a required one, in a request too.
  for (const name of ["3.0.3", "3.1.0"])
    node("node_modules/.bin/openapi-typescript", `${name}.json`, "--default-non-nullable=false", "-o", `${name}.ts`);
  tsc(packed, "generated", ["generated-client.ts"], { noEmit: true });
});

test("the environment is read as a class", () => {
  Object.assign(process.env, { HTTP_PORT: "8080", CACHE_URL: "redis://cache", VERBOSE: "" });
  runRecipe("environment");
});
