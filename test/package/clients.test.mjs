// Gives codecs to real frameworks: the web recipes of docs/web-recipes.md, and the programs in clients/.
import assert from "node:assert/strict";
import fs from "node:fs";
import { join } from "node:path";
import { before, test } from "node:test";
import { blocksOf, install, LEGACY, pack, packed, promisedBy, ROOT, run, tarball, tsc } from "./projects.mjs";
import { freePort, start } from "./servers.mjs";

const RECIPES = ["booking", "account", "orders", "nest", "fastify", "trpc", "openapi", "mcp", "model", "environment"];
const CHECKS = ["hono", "fastify-requests", "trpc-types", "mcp-client", "openai"];
const HELPERS = ["document", "nest-document", "openai-mock", "secrets", "secrets-mcp"];
const blocks = blocksOf("docs/web-recipes.md", "ts");
const sources = Object.fromEntries(RECIPES.map((name, index) => [name, blocks[index]]));

const node = (...args) => run(packed, process.execPath, ...args);
const runRecipe = (name) => assert.equal(node(`out/clients/${name}.js`), promisedBy(sources[name]));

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
  assert.equal(blocks.length, RECIPES.length);
  for (const name of RECIPES) fs.writeFileSync(join(packed, `${name}.ts`), sources[name]);
  const files = [...RECIPES, ...CHECKS, ...HELPERS].map((name) => `${name}.ts`);
  tsc(packed, "clients", files, LEGACY);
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

/** By default the tool takes a field with a default for a required one, in a request too. */
const generateTypes = (name) =>
  node("node_modules/.bin/openapi-typescript", `${name}.json`, "--default-non-nullable=false", "-o", `${name}.ts`);

test("NestJS serves entities, names their views, and a generated client uses them", async (t) => {
  const PORT = (process.env.PORT = await freePort());
  await start(t, "listening", process.execPath, ["out/clients/nest.js"]);
  const document = await (await fetch(`http://127.0.0.1:${PORT}/api-json`)).json();
  fs.writeFileSync(join(packed, "orders-api.json"), JSON.stringify(document));
  assert.equal(validate("orders-api.json"), "3.0");

  const { schemas } = document.components;
  assert.deepEqual(Object.keys(schemas).sort(), ["NewOrder", "Order", "OrderPage"]);
  const { get, post } = document.paths["/orders"];
  const schemaIn = ({ content }) => content["application/json"].schema;
  assert.deepEqual(
    [
      ...[post.requestBody, post.responses[201], get.responses[200]].map(schemaIn),
      schemas.OrderPage.properties.items.items,
    ],
    ["NewOrder", "Order", "OrderPage", "Order"].map((name) => ({ $ref: `#/components/schemas/${name}` })),
  );
  assert.deepEqual(
    [schemas.NewOrder, schemas.Order].map(({ properties }) => properties.address.minLength),
    [5, undefined],
  );
  assert.deepEqual(
    get.parameters.map(({ name, required, schema }) => [name, required, schema.minimum]),
    [["skip", false, 0]],
  );

  generateTypes("orders-api");
  node(`${tsc(packed, "orders-client", ["orders-client.ts"])}/orders-client.js`);
});

test("toJSON keeps a hidden field out of a route with no codec, a queue and an MCP tool", async (t) => {
  const port = (process.env.REDIS_PORT = await freePort());
  await start(t, "Ready to accept", "redis-server", ["--bind", "127.0.0.1", "--port", port, "--save", ""]);
  node("out/clients/secrets.js");
});

test("NestJS documents recursive and polymorphic classes", () => {
  node("out/clients/nest-document.js");
  assert.equal(validate("nest-shop.json"), "3.0");
});

test("tRPC serves a client", async () => {
  process.env.PORT = await freePort();
  runRecipe("trpc");
});

test("openai asks for a class with initial values, and reads the answer", async (t) => {
  const PORT = await freePort();
  await start(t, "listening", process.execPath, ["out/clients/openai-mock.js"], { PORT });
  Object.assign(process.env, { OPENAI_BASE_URL: `http://127.0.0.1:${PORT}`, OPENAI_API_KEY: "none" });
  runRecipe("model");
});

for (const name of CHECKS) test(name, () => assert.equal(node(`out/clients/${name}.js`), ""));

test("OpenAPI documents are valid, and give a client exact types", () => {
  runRecipe("openapi");
  node("out/clients/document.js");
  assert.deepEqual(["openapi.json", "3.1.0.json", "3.0.3.json"].map(validate), ["3.1", "3.1", "3.0"]);
  for (const name of ["3.0.3", "3.1.0"]) generateTypes(name);
  tsc(packed, "generated", ["generated-client.ts"], { noEmit: true });
});

test("the environment is read as a class", () => {
  Object.assign(process.env, { HTTP_PORT: "8080", CACHE_URL: "redis://cache", VERBOSE: "" });
  runRecipe("environment");
});
