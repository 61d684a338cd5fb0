/** Wrong usage or configuration. The command prints the message alone, without a stack. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';
  readonly exitCode: number;

  constructor(message: string, exitCode = 2) {
    super(message);
    this.exitCode = exitCode;
  }
}
