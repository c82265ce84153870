// promptfoo reports that its telemetry is disabled to its telemetry server. This keeps it to ours.
const { fetch } = globalThis;
const server = new URL(process.env.RECURSE_URL).origin;
globalThis.fetch = async (target, options) => {
  if (new URL(target.url ?? target).origin !== server) throw new Error("only the server under test may be called");
  return fetch(target, options);
};
