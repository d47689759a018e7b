/** An attempt at a delivery failed. The message is shown to the tenant. */
export class SendError extends Error {
  override readonly name = 'SendError';

  constructor(
    message: string,
    /** A permanent failure is not tried again. */
    readonly advice: { permanent: boolean; retryAfterSeconds?: number },
  ) {
    super(message);
  }
}
