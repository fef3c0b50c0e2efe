// Threads on POSIX, on Windows, and on systems without any.
#define _POSIX_C_SOURCE 200809L
#include "common/threads.h"

#include <stdbool.h>

#if defined(SMOE_NO_THREADS)

void smoe_run_on_threads(int count, void (*run)(void *shared, int worker), void *shared) {
  (void)count;
  run(shared, 0);
}

void smoe_yield(void) {}

#else

#if defined(_WIN32)
#include <process.h>
#include <windows.h>
typedef HANDLE thread_handle;
#else
#include <pthread.h>
#include <sched.h>
typedef pthread_t thread_handle;
#endif

typedef struct {
  void (*run)(void *shared, int worker);
  void *shared;
  int worker;
  thread_handle handle;
} thread;

#if defined(_WIN32)
static unsigned __stdcall thread_main(void *argument) {
  const thread *t = argument;
  t->run(t->shared, t->worker);
  return 0;
}

static bool start(thread *t) {
  t->handle = (HANDLE)_beginthreadex(NULL, 0, thread_main, t, 0, NULL);
  return t->handle != NULL;
}

static void join(thread *t) {
  WaitForSingleObject(t->handle, INFINITE);
  CloseHandle(t->handle);
}

void smoe_yield(void) { SwitchToThread(); }
#else
static void *thread_main(void *argument) {
  const thread *t = argument;
  t->run(t->shared, t->worker);
  return NULL;
}

static bool start(thread *t) { return pthread_create(&t->handle, NULL, thread_main, t) == 0; }
static void join(thread *t) { pthread_join(t->handle, NULL); }
void smoe_yield(void) { sched_yield(); }
#endif

void smoe_run_on_threads(int count, void (*run)(void *shared, int worker), void *shared) {
  thread threads[SMOE_MAX_THREADS];
  int running = 1;
  for (; running < count && running < SMOE_MAX_THREADS; running++) {
    threads[running] = (thread){.run = run, .shared = shared, .worker = running};
    if (!start(&threads[running])) break;
  }
  run(shared, 0);
  while (--running) join(&threads[running]);
}

#endif
