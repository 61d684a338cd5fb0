// A lender's other threads would go on running in the borrower's memory. So Node's two pools of threads are retired
// before a loan. Each starts again when it is next needed.
#include <dlfcn.h>
#include <pthread.h>
#include <sched.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "addon.h"

namespace {

using ForkHandler = void (*)();
using RegisterForkHandlers = int (*)(ForkHandler, ForkHandler, ForkHandler, void*);

// As libuv has them.
constexpr int kDefaultPoolSize = 4;
constexpr int kMaxPoolSize = 1024;
// A thread that has been joined is still listed for a moment.
constexpr int kLooksForLeavers = 200;

const auto register_fork_handlers = reinterpret_cast<RegisterForkHandlers>(dlsym(RTLD_DEFAULT, "__register_atfork"));

bool watches_libuv = false;
// What libuv has a fork call, so that the next request starts a new pool.
ForkHandler forget_libuv_pool = nullptr;
int libuv_threads = 0;
int dormant_threads = 0;

// libuv registers that handler each time that it starts its pool, which is the only way to learn of either.
int NoteForkHandlers(ForkHandler before, ForkHandler in_parent, ForkHandler in_child, void* library) {
  if (before == nullptr && in_parent == nullptr) {
    const char* size = getenv("UV_THREADPOOL_SIZE");
    libuv_threads = size == nullptr ? kDefaultPoolSize : std::clamp<unsigned>(atoi(size), 1, kMaxPoolSize);
    if (in_child == forget_libuv_pool) return 0;
    forget_libuv_pool = in_child;
  }
  return register_fork_handlers(before, in_parent, in_child, library);
}

struct LastTask {
  uv_work_t request;
  uv_sem_t* taken;
  pthread_t thread;
};

void EndThisThread(uv_work_t* request) {
  auto* task = reinterpret_cast<LastTask*>(request);
  task->thread = pthread_self();
  uv_sem_post(task->taken);
  pthread_exit(nullptr);
}

// libuv can end its pool only once, at exit. So each thread is given a task that never returns.
void RetireLibuvPool() {
  uv_loop_t unused_loop = {};
  uv_sem_t taken;
  uv_sem_init(&taken, 0);
  std::vector<LastTask> tasks(libuv_threads, {{}, &taken, {}});
  for (LastTask& task : tasks) {
    uv_queue_work(&unused_loop, &task.request, EndThisThread, nullptr);
    uv_sem_wait(&taken);
    pthread_join(task.thread, nullptr);
  }
  uv_sem_destroy(&taken);
  forget_libuv_pool();
  libuv_threads = 0;
}

}  // namespace

int CountThreads() {
  struct stat tasks;
  return stat("/proc/self/task", &tasks) == 0 ? tasks.st_nlink - 2 : -1;
}

void WatchLibuvPool() {
  if (watches_libuv || register_fork_handlers == nullptr) return;
  watches_libuv = RedirectLibuvCalls("__register_atfork", reinterpret_cast<void*>(NoteForkHandlers));
}

int LibuvThreads() { return libuv_threads; }

// Node keeps one thread asleep until SIGUSR1 asks for the debugger. With that handler gone, it sleeps for good.
void WatchThreads() {
  WatchLibuvPool();
  struct sigaction action;
  if (sigaction(SIGUSR1, nullptr, &action) != 0 || action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) return;
  // A listener from a --require module has libuv's handler, which is the only one that restarts system calls.
  if (!(action.sa_flags & SA_RESTART)) action.sa_handler = [](int) {};
  if (sigaction(SIGUSR1, &action, nullptr) == 0) dormant_threads = 1;
}

void ForgetThreadsInChild() { libuv_threads = dormant_threads = 0; }

const char* WhyThreadsCannotRetire() {
  if (!watches_libuv) return "it needs a Node that is linked against glibc";
  return CanRetireWorkerPool() ? nullptr : "this version of Node cannot end its threads";
}

bool RetireThreads(uv_loop_t* loop) {
  if (loop->active_reqs.count > 0) return false;
  const bool had_pool = RetireWorkerPool() || libuv_threads > 0;
  if (!had_pool) return false;
  if (libuv_threads > 0) RetireLibuvPool();
  for (int looks = 0; looks < kLooksForLeavers && !IsOnlyThreadAwake(); looks++) usleep(50);
  return true;
}

bool IsOnlyThreadAwake() { return CountThreads() == 1 + dormant_threads; }
