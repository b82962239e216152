/** A fault of the user's files or settings: shown as a message, never as a stack trace. */
export class InputError extends Error {
  /** Tells it from other errors after it has crossed from a worker. */
  override readonly name = "InputError";
  /** How to mend it. */
  readonly hint?: string;

  /** The message names the file, the place and the offending value. */
  constructor(message: string, hint?: string) {
    super(message);
    this.hint = hint;
  }
}
