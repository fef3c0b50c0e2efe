// The little that is asked of the system's threads. SMOE_NO_THREADS builds without them.
#ifndef SMOE_THREADS_H
#define SMOE_THREADS_H

#define SMOE_MAX_THREADS 256

// Calls run(shared) on this thread and on up to `count` - 1 others, and waits for all. Each is told
// its number, which is 0 here. A thread that can't be started is left out.
void smoe_run_on_threads(int count, void (*run)(void *shared, int worker), void *shared);

// Lets another thread have this core.
void smoe_yield(void);

#endif
