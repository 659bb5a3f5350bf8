interface Job<T> {
  readonly result: Promise<T>;
  readonly abandoned: AbortController;
  waiting: number;
  isDone: boolean;
}

/** Does equal work once, for all who ask while it runs and for those who ask soon after. */
export class SharedWork<T> {
  private readonly jobs = new Map<string, Job<T>>();

  constructor(private readonly keep: number) {}

  /** `gone` says that this asker has left. Work that nobody waits for any more is given up. */
  async run(key: string, gone: AbortSignal, work: (abandoned: AbortSignal) => Promise<T>): Promise<T> {
    gone.throwIfAborted();
    const job = this.jobs.get(key) ?? this.start(key, work);
    const leave = (): void => {
      if (--job.waiting > 0 || job.isDone) return;
      this.forget(key, job);
      job.abandoned.abort();
    };
    job.waiting++;
    gone.addEventListener("abort", leave, { once: true });
    return job.result;
  }

  private start(key: string, work: (abandoned: AbortSignal) => Promise<T>): Job<T> {
    const abandoned = new AbortController();
    const job = { result: work(abandoned.signal), abandoned, waiting: 0, isDone: false };
    job.result.then(
      () => (job.isDone = true),
      () => this.forget(key, job),
    );
    this.jobs.set(key, job);
    if (this.jobs.size > this.keep) this.jobs.delete(this.jobs.keys().next().value as string);
    return job;
  }

  private forget(key: string, job: Job<T>): void {
    if (this.jobs.get(key) === job) this.jobs.delete(key);
  }
}
