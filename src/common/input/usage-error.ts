/** Wrong usage or configuration. The command prints the message alone, without a stack. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';

  constructor(
    message: string,
    readonly exitCode = 2,
  ) {
    super(message);
  }
}
