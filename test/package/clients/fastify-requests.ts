import assert from "node:assert/strict";
import { app } from "./fastify.js";

const post = (body: object) => app.inject({ method: "POST", url: "/bookings", body });

const booked = await post({ id: 9, email: "ada@example.org", nights: 2, doorCode: "0" });
assert.deepEqual([booked.statusCode, booked.body], [201, '{"id":1,"email":"ada@example.org","nights":2}']);
assert.match(String(booked.headers["content-type"]), /^application\/json/);

// Fastify's own validator would take this text for a number.
const refused = await post({ email: "ada", nights: "2" });
assert.equal(refused.statusCode, 400);
assert.match(refused.json().message, /^email: must be an email address; nights: must be/);
