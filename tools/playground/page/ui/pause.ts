const PAUSE_IN_TYPING_MS = 300;

/** Calls `action` once the calls of the result have stopped for a moment. */
export function afterPause(action: () => void): () => void {
  let timer = 0;
  return () => {
    window.clearTimeout(timer);
    timer = window.setTimeout(action, PAUSE_IN_TYPING_MS);
  };
}
