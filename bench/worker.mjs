// Prepares one job in this process, then takes a sample of it whenever it is asked to.
import { warmedUp } from "./timing.mjs";

const [job, args] = process.argv.slice(2);
const { default: prepare } = await import(`./jobs/${job}.mjs`);
const { figures, facts, sample } = warmedUp(await prepare(...JSON.parse(args)));

process.on("message", (figure) => process.send(sample(figure)));
process.send({ figures, facts });
