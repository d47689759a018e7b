/** Runs the work of each till in the order it was given, and that of different tills side by side. */
export class TillLanes {
  private readonly tails = new Map<string, Promise<unknown>>();

  run<T>(till: readonly unknown[], work: () => Promise<T>): Promise<T> {
    const name = JSON.stringify(till);
    const result = (this.tails.get(name) ?? Promise.resolve()).then(work);
    const tail: Promise<unknown> = result
      .catch(() => undefined)
      .then(() => this.tails.get(name) === tail && this.tails.delete(name));
    this.tails.set(name, tail);
    return result;
  }
}
