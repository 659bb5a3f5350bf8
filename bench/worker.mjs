// Runs one job in this process: node worker.mjs JOB ARGUMENTS_AS_JSON
const [job, args] = process.argv.slice(2);
const { default: run } = await import(`./jobs/${job}.mjs`);
console.log(JSON.stringify(await run(...JSON.parse(args))));
