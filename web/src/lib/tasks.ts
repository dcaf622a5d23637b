import { notify } from './dialog';
import { messageOf } from './http';

type Failure = (message: string) => void;

/** Starts work for the user, who is told if it fails. */
export function attempt(work: () => Promise<unknown>, failed: Failure = (message) => notify(message, 'bad')): void {
  work().catch((error: unknown) => failed(messageOf(error)));
}

/** Runs work one at a time. Calls made meanwhile become a single further run, so dragging never queues requests. */
export function coalesced(work: () => Promise<unknown>, failed?: Failure): () => void {
  let running = false;
  let wanted = false;
  const drain = async () => {
    running = true;
    wanted = false;
    try {
      await work();
    } finally {
      running = false;
      if (wanted as boolean) attempt(drain, failed);
    }
  };
  return () => {
    if (running) wanted = true;
    else attempt(drain, failed);
  };
}

/** Runs work now and then at every interval, until the signal ends. The result asks for a run at once. */
export function poll(interval: number, signal: AbortSignal, work: () => Promise<unknown>, failed?: Failure): () => void {
  const run = coalesced(work, failed);
  if (signal.aborted) return run; // the user left while the page was being made
  const timer = setInterval(run, interval);
  signal.addEventListener('abort', () => clearInterval(timer));
  run();
  return run;
}
