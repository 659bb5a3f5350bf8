import { messageOf } from "../base/errors/show";

const tasks = new Set<() => void>();

function runTasks(): void {
  for (const task of tasks) {
    try {
      task();
    } catch (error) {
      // Nobody is left to catch it, and the other files still need their turn.
      console.error(`Fatewire could not finish a file at exit. ${messageOf(error)}`);
      process.exitCode ||= 1;
    }
  }
}

/** Runs `task` when the process exits, without keeping it alive. Returns the function that cancels this. */
export function atExit(task: () => void): () => void {
  if (tasks.size === 0) process.on("exit", runTasks);
  tasks.add(task);
  return () => {
    if (tasks.delete(task) && tasks.size === 0) process.off("exit", runTasks);
  };
}
