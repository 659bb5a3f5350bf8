// Prepares one job in this process, then takes a sample of it whenever it is asked to.
import { sample } from "./timing.mjs";

const SAMPLE_MS = 20;

const [job, args] = process.argv.slice(2);
const { default: prepare } = await import(`./jobs/${job}.mjs`);
const { timed = {}, per = 1, facts = {}, warmUpMs = 200 } = await prepare(...JSON.parse(args));
for (const work of Object.values(timed)) sample(work, warmUpMs);

process.on("message", (figure) => process.send(sample(timed[figure], SAMPLE_MS) / per));
process.send({ figures: Object.keys(timed), facts });
