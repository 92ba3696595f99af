/** Lets its caller prepare the next write while Postgres works on this one. A failure is thrown by the call after it. */
export class WriteBehind {
  private writing: Promise<void> = Promise.resolve();

  async start(write: () => Promise<void>): Promise<void> {
    await this.writing;
    this.writing = write();
    this.writing.catch(() => {});
  }

  ended(): Promise<void> {
    return this.writing;
  }
}
