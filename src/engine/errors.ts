export type RefusalCode = 'empty-job' | 'limit-exceeded' | 'foreign-format' | 'bad-encoding';

/** The job cannot be converted at all. Odd bytes never cause this: they give diagnostics. */
export class RefusedError extends Error {
  override readonly name = 'RefusedError';

  constructor(
    readonly code: RefusalCode,
    message: string,
  ) {
    super(message);
  }
}

/** An option is unknown, or has a value that cannot be used. */
export class OptionError extends Error {
  override readonly name = 'OptionError';

  constructor(
    readonly option: string,
    message: string,
  ) {
    super(message);
  }
}
