// When a signal is about to kill a test's process, this tells the journal where the process was.
//
// Little of that is safe in a signal handler. But the process is lost anyway, so it only matters that it still dies, and
// of the same signal. Every way out of here does that: the end of the work, a second fault, and an alarm for a deadlock.
#include <fcntl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <atomic>
#include <climits>
#include <csetjmp>
#include <csignal>

#include "addon.h"

namespace {

// The coordinator sends it at a deadline. See TIME_IS_UP in signals.ts.
constexpr int kTimeIsUp = 50;
constexpr int kSignals[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGINT, SIGTERM, kTimeIsUp};
constexpr int kSignalCount = sizeof kSignals / sizeof *kSignals;
// How long V8 gets to stop the JavaScript at a safe point. It cannot while that waits in a native function.
constexpr int kInterruptMs = 200;
constexpr int kMostStops = 20;
constexpr int kLastWordsMs = 1000;

const auto request_interrupt = reinterpret_cast<void (*)(void*, void (*)(void*, void*), void*)>(
    dlsym(RTLD_DEFAULT, "_ZN2v87Isolate16RequestInterruptEPFvPS0_PvES2_"));
const auto handle_wasm_trap = reinterpret_cast<bool (*)(int, siginfo_t*, void*)>(
    dlsym(RTLD_DEFAULT, "_ZN2v829TryHandleWebAssemblyTrapPosixEiP9siginfo_tPv"));
// A sanitizer has a better report of its own, and an exit code to go with it.
const bool has_sanitizer = dlsym(RTLD_DEFAULT, "__sanitizer_print_stack_trace") != nullptr;

struct sigaction earlier_actions[kSignalCount];
char journal[PATH_MAX];
napi_env env = nullptr;
// Null while nothing is watched.
napi_ref describe_javascript = nullptr;
void* isolate = nullptr;
volatile sig_atomic_t has_asked_v8 = false;

// The thread that has begun the last words, and the signal that it will die of.
std::atomic<pid_t> speaker{0};
volatile sig_atomic_t fatal_signal = 0;
sigjmp_buf* after_fault = nullptr;

pid_t ThisThread() { return syscall(SYS_gettid); }
bool IsMainThread() { return ThisThread() == getpid(); }
void SignalMainThread(int signal) { syscall(SYS_tgkill, getpid(), getpid(), signal); }

void SetHandler(int signal, void (*handler)(int)) {
  struct sigaction action = {};
  action.sa_handler = handler;
  action.sa_flags = SA_NODEFER | SA_RESTART;
  sigaction(signal, &action, nullptr);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  sigprocmask(SIG_UNBLOCK, &only, nullptr);
}

[[noreturn]] void DieOf(int signal) {
  for (;;) {
    SetHandler(signal, SIG_DFL);
    raise(signal);
  }
}

void SetAlarm(int ms, void (*handler)(int)) {
  const itimerval once = {{0, 0}, {ms / 1000, ms % 1000 * 1000}};
  setitimer(ITIMER_REAL, &once, nullptr);
  SetHandler(SIGALRM, handler);
}

// With a damaged stack, the unwinder itself may fault.
NativeStack ReadNativeStackSafely() {
  static NativeStack stack;
  sigjmp_buf recovery;
  after_fault = &recovery;
  if (sigsetjmp(recovery, 1) == 0) ReadNativeStack(stack);
  after_fault = nullptr;
  return stack;
}

// To V8, this looks like a call from the native function that was running. Gives whether JavaScript was running.
bool CallJavaScript() {
  // V8 may find itself in no state for that, and its complaint would pass for the test's own output.
  dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
  napi_handle_scope scope;
  napi_value function, result = nullptr;
  bool has_frames = false;
  napi_open_handle_scope(env, &scope);
  if (napi_get_reference_value(env, describe_javascript, &function) == napi_ok)
    napi_call_function(env, function, function, 0, nullptr, &result);
  if (result != nullptr) napi_get_value_bool(env, result, &has_frames);
  napi_close_handle_scope(env, scope);
  return has_frames;
}

// Only one thread gets past this, and only once.
void BeginLastWords(int signal) {
  pid_t earlier = 0;
  if (!speaker.compare_exchange_strong(earlier, ThisThread())) {
    while (earlier != ThisThread()) pause();
    if (after_fault != nullptr) siglongjmp(*after_fault, 1);
    DieOf(fatal_signal ?: signal);
  }
  fatal_signal = signal;
  // That stops it in the loop above. Otherwise it could finish the test meanwhile, and exit as if all were well.
  if (!IsMainThread()) SignalMainThread(kTimeIsUp);
  SetAlarm(kLastWordsMs, [](int) { DieOf(fatal_signal); });
}

void WhenStopped(void*, void*) {
  static int tries = 0;
  // If the alarm came first, the JavaScript that V8 has stopped is that of the last words.
  if (speaker != 0) return;
  BeginLastWords(kTimeIsUp);
  if (CallJavaScript() || ++tries == kMostStops) DieOf(kTimeIsUp);
  // A loop of promises is often stopped between two of its turns, where it has no frames.
  speaker = 0;
  SetAlarm(1, [](int) {
    has_asked_v8 = false;
    SignalMainThread(kTimeIsUp);
  });
}

// JavaScript that is running has no stack to read until V8 has stopped it.
void AskV8ToStop() {
  has_asked_v8 = true;
  SetAlarm(kInterruptMs, [](int) { speaker == 0 ? SignalMainThread(kTimeIsUp) : void(); });
  request_interrupt(isolate, WhenStopped, nullptr);
}

void OnSignal(int signal, siginfo_t* info, void* context) {
  // WebAssembly's checks of bounds are faults, which V8 turns into exceptions.
  if (signal == SIGSEGV && handle_wasm_trap != nullptr && handle_wasm_trap(signal, info, context)) return;
  if (describe_javascript == nullptr) DieOf(signal);
  const bool is_deadline = signal == kTimeIsUp && speaker == 0;
  if (is_deadline && !IsMainThread()) return SignalMainThread(signal);
  BeginLastWords(signal);
  const NativeStack stack = ReadNativeStackSafely();
  if (is_deadline && !has_asked_v8 && stack.size == 0 && request_interrupt != nullptr) {
    speaker = 0;
    return AskV8ToStop();
  }
  if (stack.size > 0) AppendNativeStack(stack, journal);
  if (IsMainThread()) CallJavaScript();
  DieOf(fatal_signal);
}

// A handler of the user's stays. Node's for SIGSEGV is there for WebAssembly, which ours sees to as well.
bool MayReplace(int signal, const struct sigaction& action) {
  if (action.sa_handler == SIG_DFL || IsNodesFarewell(signal, action)) return true;
  return signal == SIGSEGV && action.sa_handler != SIG_IGN && handle_wasm_trap != nullptr &&
         !IsForeignCode(reinterpret_cast<uintptr_t>(action.sa_handler));
}

}  // namespace

bool SaysLastWords(const struct sigaction& action) { return action.sa_sigaction == OnSignal; }

void WatchFatalSignals(napi_env its_env, napi_value path, napi_value describe) {
  if (has_sanitizer) return;
  env = its_env;
  isolate = current_isolate();
  napi_get_value_string_utf8(env, path, journal, sizeof journal, nullptr);
  napi_create_reference(env, describe, 1, &describe_javascript);
  struct sigaction ours = {}, current;
  ours.sa_sigaction = OnSignal;
  ours.sa_flags = SA_SIGINFO | SA_NODEFER | SA_RESTART;
  for (int index = 0; index < kSignalCount; index++) {
    sigaction(kSignals[index], nullptr, &current);
    if (!SaysLastWords(current) && MayReplace(kSignals[index], current))
      sigaction(kSignals[index], &ours, earlier_actions + index);
  }
}

void UnwatchFatalSignals() {
  if (describe_javascript == nullptr) return;
  describe_javascript = nullptr;
  struct sigaction current;
  for (int index = 0; index < kSignalCount; index++) {
    sigaction(kSignals[index], nullptr, &current);
    if (SaysLastWords(current)) sigaction(kSignals[index], earlier_actions + index, nullptr);
  }
}
