// The other end of processes.mjs.
const loading = import(process.argv[2]);

process.on('message', async ({ name, args }) => {
  try {
    process.send({ result: await (await loading)[name](...args) });
  } catch (error) {
    process.send({ error: error.stack ?? String(error) });
  }
});
process.on('disconnect', () => process.exit());
