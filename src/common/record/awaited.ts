import { captureOrigin, type Origin } from './failure.js';
import { currentScope, guest } from './scope.js';

const { apply } = Reflect;
const { then } = Promise.prototype;

/** `await` calls `then` on a subclass, and not on a plain promise. */
class WatchedPromise<T> extends Promise<T> {
  awaited = false;

  static override get [Symbol.species](): PromiseConstructor {
    return Promise;
  }

  // biome-ignore lint/suspicious/noThenProperty: this is a promise
  override then<A = T, B = never>(
    onValue?: ((value: T) => A | PromiseLike<A>) | null,
    onError?: ((error: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    this.awaited = true;
    return apply(then, this, [onValue, onError]);
  }
}

/**
 * Fails the test unless it awaits the result of an async assertion. `name` is what the user called.
 * Call it synchronously from the assertion, or pass a function that gives the origin.
 */
export function mustBeAwaited<T>(name: string, work: Promise<T>, origin?: () => Origin): Promise<T> {
  const scope = currentScope();
  const captured = origin || !scope ? undefined : captureOrigin();
  let settled = false;
  const watched = new WatchedPromise<T>((resolve, reject) => {
    apply(then, work, [
      (value: T) => {
        settled = true;
        resolve(value);
      },
      (error: unknown) => {
        settled = true;
        reject(error);
      },
    ]);
  });
  if (!scope) guest.keepVerdict(work, watched);
  scope?.atPhaseEnd(() => {
    // An uncaught error or a timeout can end the phase in the middle of an await.
    if (watched.awaited && (settled || scope.hasRecorded('fatalFailure'))) return;
    const message = `${name} was not awaited, so its verdict could be lost. Put await in front of it.`;
    scope.record({ type: 'fatalFailure', message, ...(captured ?? origin?.()) });
  });
  return watched;
}
