// A child has none of its parent's threads. This file keeps Node and V8 from waiting for them.
#include <dlfcn.h>
#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <functional>

#include "addon.h"

namespace {

// A std::unique_ptr as the ABI returns it, never freed.
struct Leaked {
  uintptr_t* words;
  ~Leaked() {}
};

const auto current_context = Required<void* (*)(void*)>("_ZN2v87Isolate17GetCurrentContextEv");
const auto environment_of =
    Required<void* (*)(void*)>("_ZN4node21GetCurrentEnvironmentEN2v85LocalINS0_7ContextEEE");
const auto platform_of =
    Required<uintptr_t* (*)(void*)>("_ZN4node23GetMultiIsolatePlatformEPNS_11EnvironmentE");
const auto tracing_controller = Required<void* (*)()>("_ZN4node20GetTracingControllerEv");
const auto create_platform = Required<Leaked (*)(int, void*, void*)>(
    "_ZN4node20MultiIsolatePlatform6CreateEiPN2v817TracingControllerEPNS1_13PageAllocatorE");

// Later versions of Node pass Shutdown a function to call meanwhile, which the earlier ones ignore.
using PoolShutdown = void (*)(void*, const std::function<void()>&);
const auto shut_pool_down = reinterpret_cast<PoolShutdown>(
    dlsym(RTLD_DEFAULT, "_ZN4node23WorkerThreadsTaskRunner8ShutdownEv")
        ?: dlsym(RTLD_DEFAULT, "_ZN4node23WorkerThreadsTaskRunner8ShutdownERKSt8functionIFvvEE"));
const auto drain_pool =
    reinterpret_cast<void (*)(void*)>(dlsym(RTLD_DEFAULT, "_ZN4node23WorkerThreadsTaskRunner13BlockingDrainEv"));

// The platform's virtual methods that use its worker pool: Node 20's spelling, then the later one.
const char* const kPoolMethods[][2] = {
    {"_ZN4node12NodePlatform18CallOnWorkerThreadESt10unique_ptrIN2v84TaskESt14default_deleteIS3_EE",
     "_ZN4node12NodePlatform26PostTaskOnWorkerThreadImplEN2v812TaskPriorityESt10unique_ptrINS1_4TaskESt14"
     "default_deleteIS4_EERKNS1_14SourceLocationE"},
    {"_ZN4node12NodePlatform25CallDelayedOnWorkerThreadESt10unique_ptrIN2v84TaskESt14default_deleteIS3_EEd",
     "_ZN4node12NodePlatform33PostDelayedTaskOnWorkerThreadImplEN2v812TaskPriorityESt10unique_ptrINS1_4Task"
     "ESt14default_deleteIS4_EEdRKNS1_14SourceLocationE"},
    {"_ZN4node12NodePlatform10DrainTasksEPN2v87IsolateE", "_ZN4node12NodePlatform10DrainTasksEPN2v87IsolateE"},
};
constexpr int kPoolMethodCount = 3;
constexpr int kVtableHeader = 2;
constexpr int kVtableSlots = 64;
constexpr int kPlatformWords = 32;

// Wide enough for each of those methods, whose arguments all travel in registers.
using PoolMethod = void (*)(void*, void*, void*, void*, double);

void* environment = nullptr;
uv_loop_t* loop = nullptr;
uintptr_t* platform = nullptr;
PoolMethod original_methods[kPoolMethodCount];
uintptr_t lazy_vtable[kVtableHeader + kVtableSlots];
bool pool_starts_lazily = false;
int pool_threads = 0;
std::atomic<bool> pool_is_missing{false};
// True at first, since a module from --require may have given it work before this file could watch.
std::atomic<bool> pool_was_given_work{true};
pthread_mutex_t pool_mutex = PTHREAD_MUTEX_INITIALIZER;

template <int index>
void StartPoolThenCall(void* self, void* first, void* second, void* third, double delay) {
  if (!StartWorkerPool()) abort();  // the trial fork has shown that it cannot happen
  pool_was_given_work = true;
  original_methods[index](self, first, second, third, delay);
}

// Most children never post to the pool, and its threads cost about as much as the fork itself.
bool InterceptPoolMethods() {
  const PoolMethod interceptors[] = {StartPoolThenCall<0>, StartPoolThenCall<1>, StartPoolThenCall<2>};
  memcpy(lazy_vtable, reinterpret_cast<uintptr_t*>(platform[0]) - kVtableHeader, sizeof lazy_vtable);
  for (int index = 0; index < kPoolMethodCount; index++) {
    void* method = dlsym(RTLD_DEFAULT, kPoolMethods[index][0]);
    if (method == nullptr) method = dlsym(RTLD_DEFAULT, kPoolMethods[index][1]);
    if (method == nullptr) return false;
    bool found = false;
    for (uintptr_t& slot : lazy_vtable) {
      if (slot != reinterpret_cast<uintptr_t>(method)) continue;
      slot = reinterpret_cast<uintptr_t>(interceptors[index]);
      found = true;
    }
    if (!found) return false;
    original_methods[index] = reinterpret_cast<PoolMethod>(method);
  }
  platform[0] = reinterpret_cast<uintptr_t>(lazy_vtable + kVtableHeader);
  return true;
}

// The pool is a platform's one make_shared member: an object pointer that lies 16 bytes past its control block.
bool IsPoolMember(const uintptr_t* words) { return words[1] != 0 && words[0] == words[1] + 16; }

// Starts a new platform and moves its pool into the one in use.
bool TakePoolOfNewPlatform() {
  uintptr_t* fresh;
  OnNodesBehalf([&] { fresh = create_platform(1, tracing_controller(), nullptr).words; });
  pool_threads = 2;  // one worker, and one that schedules delayed tasks
  for (int k = 1; k < kPlatformWords; k++) {
    if (!IsPoolMember(fresh + k) || !IsPoolMember(platform + k)) continue;
    memcpy(platform + k, fresh + k, 2 * sizeof(uintptr_t));
    pool_is_missing = false;
    return true;
  }
  return false;
}

}  // namespace

int ReplacementPoolThreads() { return pool_threads; }

void PreparePlatformForFork(uv_loop_t* its_loop) {
  if (environment != nullptr) return;
  loop = its_loop;
  environment = environment_of(current_context(current_isolate()));
  platform = platform_of(environment);
  pool_starts_lazily = InterceptPoolMethods();
}

void AdoptPlatformInChild() {
  pool_is_missing = true;
  pool_threads = 0;
  if (!pool_starts_lazily) StartWorkerPool();
  TakeOverExit(environment, loop);
}

bool StartWorkerPool() {
  if (!pool_is_missing) return true;
  pthread_mutex_lock(&pool_mutex);
  const bool has_pool = !pool_is_missing || TakePoolOfNewPlatform();
  pthread_mutex_unlock(&pool_mutex);
  return has_pool;
}

bool WorkerPoolMayBeBusy() { return !pool_is_missing && (pool_was_given_work || !pool_starts_lazily); }

void NoteWorkerPoolRests() { pool_was_given_work = false; }

bool CanRetireWorkerPool() { return pool_starts_lazily && shut_pool_down != nullptr && drain_pool != nullptr; }

// Gives whether there was a pool.
bool RetireWorkerPool() {
  TakeOverExit(environment, loop);
  for (int k = 1; k < kPlatformWords && !pool_is_missing; k++) {
    if (!IsPoolMember(platform + k)) continue;
    void* pool = reinterpret_cast<void*>(platform[k]);
    drain_pool(pool);
    OnNodesBehalf([&] { shut_pool_down(pool, [] {}); });
    pool_is_missing = true;
    pool_threads = 0;
    return true;
  }
  return false;
}
