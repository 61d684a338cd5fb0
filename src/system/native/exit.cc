// How a fork ends. Node's own way would join threads that are not there, and close event loops that the parent shares.
// So a fork takes only those steps of it that a program can notice, in the same order.
#include <dlfcn.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>

#include "addon.h"

namespace {

const auto set_exit_handler = Required<void (*)(void*, std::function<void(void*, int)>&&)>(
    "_ZN4node21SetProcessExitHandlerEPNS_11EnvironmentEOSt8functionIFvS1_iEE");
const auto stop_javascript = Required<int (*)(void*, int)>("_ZN4node4StopEPNS_11EnvironmentENS_9StopFlags5FlagsE");
const auto stop_workers = Required<void (*)(void*)>("_ZN4node11Environment24stop_sub_worker_contextsEv");
const auto add_last_hook = Required<void (*)(void*, void (*)(void*), void*)>("_ZN4node6AtExitEPNS_11EnvironmentEPFvPvES2_");
const auto run_last_hooks = Required<void (*)(void*)>("_ZN4node9RunAtExitEPNS_11EnvironmentE");

// Only glibc has it. Elsewhere an addon that calls exit(3) in a fork may hang, and its test then times out.
const auto call_on_exit = reinterpret_cast<int (*)(void (*)(int, void*), void*)>(dlsym(RTLD_DEFAULT, "on_exit"));

void* environment = nullptr;
uv_loop_t* loop = nullptr;
// Workers and addons would wait for their threads as they are torn down.
bool has_lost_threads = false;
bool leaves_after_clean_up = false;
int code_after_clean_up = 0;

// exit(3) calls the newest handler first, so it comes here before it comes to any of Node's and libuv's.
[[noreturn]] void EndExit(int code, void*) {
  if (!has_lost_threads) RunForeignDestructors();
  LeaveAtOnce(code);
}

// A write that was queued just before process.exit still happens. The new task makes sure that the pool is this
// process's own, since libuv would otherwise wait for its parent's threads.
void FinishQueuedWork() {
  static uv_work_t nothing;
  if (loop->active_reqs.count == 0) return;
  uv_queue_work(loop, &nothing, [](uv_work_t*) {}, nullptr);
  uv_library_shutdown();
}

[[noreturn]] void Leave(int code) {
  if (!has_lost_threads) {
    stop_javascript(environment, 0);
    stop_workers(environment);
  }
  FinishQueuedWork();
  if (!has_lost_threads && call_on_exit != nullptr && HoldsForeignCode()) exit(code);
  EndExit(code, nullptr);
}

// It is the newest of Node's last hooks, and so comes first. It runs the older ones itself, and is among them again.
void LeaveFromLastHook(void*) {
  if (!leaves_after_clean_up) return;
  leaves_after_clean_up = false;
  run_last_hooks(environment);
  Leave(code_after_clean_up);
}

}  // namespace

void LeaveAtOnce(int code) {
  fflush(nullptr);
  _exit(code);
}

void TakeOverExit(void* its_environment, uv_loop_t* its_loop) {
  if (environment != nullptr) return;
  environment = its_environment;
  loop = its_loop;
  set_exit_handler(environment, [](void*, int code) { Leave(code); });
  if (call_on_exit != nullptr) call_on_exit(EndExit, nullptr);
}

void NoteLostThreads() { has_lost_threads = true; }

void LeaveAfterCleanUp(int code) {
  if (!leaves_after_clean_up) add_last_hook(environment, LeaveFromLastHook, nullptr);
  leaves_after_clean_up = true;
  code_after_clean_up = code;
}
