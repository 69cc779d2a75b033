/**
 * Runs one task at a time. Of those submitted meanwhile only the last runs, so answers arrive in the
 * order asked and a slow server never builds up a queue. `run(task, superseded)` must not throw;
 * `superseded` is a signal that fires once a newer task waits.
 */
export function latestOnly(run) {
  let waiting = null;
  let running = null;
  return async (task) => {
    waiting = task;
    if (running) return running.abort();
    while (waiting) {
      const next = waiting;
      waiting = null;
      running = new AbortController();
      await run(next, running.signal);
    }
    running = null;
  };
}
