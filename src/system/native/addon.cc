// The functions that JavaScript calls. addon.ts describes each.
#include "addon.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <node_api.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <type_traits>

namespace {

constexpr int kStopPolling = 1;
constexpr int kNewSession = 2;
constexpr int kAmongThreads = 4;
constexpr int kAtOnce = 8;
constexpr int kLosesThreads = 16;

uv_loop_t* loop;
std::vector<int> seekable_files;
char journal_path[PATH_MAX];
bool has_no_ring = false;
int real_forks = 0;
int last_round = 0;

struct Arguments {
  static constexpr size_t kMost = 8;
  int values[kMost] = {};

  Arguments(napi_env env, napi_callback_info info) {
    size_t count = kMost;
    napi_value given[kMost];
    napi_get_cb_info(env, info, &count, given, nullptr, nullptr);
    for (size_t index = 0; index < count && index < kMost; index++)
      napi_get_value_int32(env, given[index], values + index);
  }
  int operator[](int index) const { return values[index]; }
};

napi_value FirstArgument(napi_env env, napi_callback_info info) {
  size_t count = 1;
  napi_value first;
  napi_get_cb_info(env, info, &count, &first, nullptr, nullptr);
  return first;
}

napi_value Int(napi_env env, int number) {
  napi_value value;
  napi_create_int32(env, number, &value);
  return value;
}

napi_value Text(napi_env env, const char* text) {
  napi_value value;
  napi_create_string_utf8(env, text, NAPI_AUTO_LENGTH, &value);
  return value;
}

napi_value List(napi_env env, const std::vector<napi_value>& items) {
  napi_value list;
  napi_create_array_with_length(env, items.size(), &list);
  for (size_t index = 0; index < items.size(); index++) napi_set_element(env, list, index, items[index]);
  return list;
}

napi_value Fail(napi_env env, const char* call) {
  char message[128];
  snprintf(message, sizeof message, "%s failed: %s (%s)", call, strerror(errno), uv_err_name(-errno));
  napi_throw_error(env, uv_err_name(-errno), message);
  return nullptr;
}

// Offers a function that takes no arguments, and gives a number or nothing.
template <auto function>
napi_value Plain(napi_env env, napi_callback_info) {
  if constexpr (std::is_void_v<decltype(function())>) {
    function();
    return nullptr;
  } else {
    return Int(env, function());
  }
}

pid_t ForkForReal(int flags) {
  if (flags & kAmongThreads) return ForkAmongThreads();
  return flags & kAtOnce ? ForkAtOnce() : ForkWhenPoolRests();
}

napi_value Fork(napi_env env, napi_callback_info info) {
  Arguments arguments(env, info);
  int flags = arguments[0];
  LoanTerms terms = {arguments[1], arguments[2], arguments[3], arguments[4], arguments[5], {arguments[6], arguments[7]}};
  pid_t parent = getpid();
  PreparePlatformForFork(loop);
  fflush(nullptr);
  last_round = 0;
  pid_t pid = terms.expected > 0 ? Lend(terms, journal_path, last_round) : -1;
  if (pid > 0) return Int(env, pid);
  if (pid < 0) {
    pid = ForkForReal(flags);
    real_forks++;
    if (pid == 0) ForgetLoansAfterFork();
  }
  if (pid < 0) return Fail(env, "fork");
  if (pid > 0) {
    // Both sides make the group, so that it exists whichever runs first.
    if (!(flags & kNewSession)) setpgid(pid, pid);
    return Int(env, pid);
  }
  real_forks = 0;
  flags & kNewSession ? setsid() : setpgid(0, 0);
  DieWith(parent);
  for (int fd : seekable_files) ReopenFile(fd);
  DisownHandles(loop, flags & kStopPolling);
  if (!ForkLoop(loop)) _exit(125);
  if (flags & kAmongThreads) SilenceOlderHandles(loop);
  if (flags & kLosesThreads) NoteLostThreads();
  ForgetThreadsInChild();
  AdoptPlatformInChild();
  return Int(env, 0);
}

napi_value Reap(napi_env env, napi_callback_info info) {
  Arguments arguments(env, info);
  int status;
  pid_t pid;
  do pid = waitpid(arguments[0], &status, arguments[1] ? 0 : WNOHANG);
  while (pid < 0 && errno == EINTR);
  if (pid < 0) return Fail(env, "waitpid");
  if (pid == 0) return nullptr;
  return List(env, {Int(env, pid), Int(env, CodeOrMinusSignal(status))});
}

napi_value AwaitExit(napi_env env, napi_callback_info info) {
  Arguments arguments(env, info);
  pollfd child = {static_cast<int>(syscall(kPidfdOpen, arguments[0], 0)), POLLIN, 0};
  if (child.fd < 0) return nullptr;
  poll(&child, 1, arguments[1]);
  close(child.fd);
  return nullptr;
}

napi_value BecomeWorker(napi_env env, napi_callback_info info) {
  DieWith(Arguments(env, info)[0]);
  setpgid(0, 0);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  WatchThreads();
  KeepHeapTogether();
  has_no_ring = DoWithoutRings(loop);
  return nullptr;
}

napi_value DisableCoreFiles(napi_env, napi_callback_info) {
  rlimit limit;
  getrlimit(RLIMIT_CORE, &limit);
  limit.rlim_cur = limit.rlim_max == 0 ? 0 : 1;  // 1, not 0: a piped core handler ignores 0
  setrlimit(RLIMIT_CORE, &limit);
  return nullptr;
}

napi_value Redirect(napi_env env, napi_callback_info info) {
  Arguments arguments(env, info);
  if (dup2(arguments[0], arguments[1]) < 0) return Fail(env, "dup2");
  fcntl(arguments[1], F_SETFD, 0);
  return nullptr;
}

napi_value Replace(napi_env env, napi_callback_info info) {
  Arguments arguments(env, info);
  return dup3(arguments[0], arguments[1], O_CLOEXEC) < 0 ? Fail(env, "dup3") : nullptr;
}

napi_value TakeTerminal(napi_env env, napi_callback_info info) {
  int fd = Arguments(env, info)[0];
  fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) & ~O_NONBLOCK);
  return ioctl(fd, TIOCSCTTY, 0) < 0 ? Fail(env, "TIOCSCTTY") : nullptr;
}

napi_value Pipe(napi_env env, napi_callback_info) {
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) < 0) return Fail(env, "pipe");
  return List(env, {Int(env, ends[0]), Int(env, ends[1])});
}

napi_value SocketPair(napi_env env, napi_callback_info) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0, ends) < 0) return Fail(env, "socketpair");
  return List(env, {Int(env, ends[0]), Int(env, ends[1])});
}

napi_value MemoryFile(napi_env env, napi_callback_info) {
  int fd = memfd_create("output", MFD_CLOEXEC);
  if (fd >= 0) fcntl(fd, F_SETFL, O_APPEND);
  return Int(env, fd);
}

napi_value Handles(napi_env env, napi_callback_info) {
  std::vector<napi_value> rows;
  for (const Handle& handle : ListHandles(loop)) {
    rows.push_back(List(env, {Text(env, handle.type), Int(env, handle.id), Int(env, handle.listening)}));
  }
  return List(env, rows);
}

napi_value NoteWhatIsNodes(napi_env, napi_callback_info) {
  WatchLibuvPool();
  NoteNodesDescriptors(loop);
  return nullptr;
}

napi_value UnsafeDescriptors(napi_env env, napi_callback_info) {
  std::vector<napi_value> numbers;
  for (int fd : ListUnsafeDescriptors(loop)) numbers.push_back(Int(env, fd));
  return List(env, numbers);
}

napi_value Discard(napi_env, napi_callback_info) {
  DiscardArrivals(loop);
  return nullptr;
}

napi_value ThreadCount(napi_env env, napi_callback_info) {
  int count = CountThreads();
  return count < 0 ? Fail(env, "stat /proc/self/task") : Int(env, count - ReplacementPoolThreads());
}

napi_value PrepareLoans(napi_env env, napi_callback_info) {
  PreparePlatformForFork(loop);
  const char* obstacle = PrepareToLend();
  if (obstacle == nullptr && !has_no_ring) obstacle = "the event loop may hold an io_uring";
  return obstacle ? Text(env, obstacle) : nullptr;
}

napi_value ReportSpoiltTo(napi_env env, napi_callback_info info) {
  napi_get_value_string_utf8(env, FirstArgument(env, info), journal_path, sizeof journal_path, nullptr);
  return nullptr;
}

napi_value WatchSignals(napi_env env, napi_callback_info info) {
  size_t count = 2;
  napi_value given[2];
  napi_get_cb_info(env, info, &count, given, nullptr, nullptr);
  WatchFatalSignals(env, given[0], given[1]);
  return nullptr;
}

napi_value NoteOpenFiles(napi_env, napi_callback_info) {
  seekable_files = ListSeekableFiles(loop);
  return nullptr;
}

napi_value MissingSymbol(napi_env env, napi_callback_info) {
  return missing_symbol ? Text(env, missing_symbol) : nullptr;
}

napi_value ExitAfterCleanUp(napi_env env, napi_callback_info info) {
  LeaveAfterCleanUp(Arguments(env, info)[0]);
  return nullptr;
}

napi_value Exit(napi_env env, napi_callback_info info) { LeaveAtOnce(Arguments(env, info)[0]); }
napi_value FileOf(napi_env env, napi_callback_info info) { return FileOfFunction(env, FirstArgument(env, info)); }
napi_value ActiveRequests(napi_env env, napi_callback_info) { return Int(env, loop->active_reqs.count); }
napi_value NativeWaits(napi_env env, napi_callback_info) { return Int(env, CountNativeWaits(loop)); }
napi_value RealForks(napi_env env, napi_callback_info) { return Int(env, real_forks); }
napi_value Round(napi_env env, napi_callback_info) { return Int(env, last_round); }
napi_value Retire(napi_env env, napi_callback_info) { return Int(env, RetireThreads(loop)); }

}  // namespace

void DieWith(pid_t parent) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(125);
}

const char* OwnPath() {
  Dl_info library;
  return dladdr(&loop, &library) ? library.dli_fname : "";
}

NAPI_MODULE_INIT() {
  // A Worker may load the addon too, but only the main thread forks.
  if (syscall(SYS_gettid) == getpid()) napi_get_uv_event_loop(env, &loop);
  const struct {
    const char* name;
    napi_callback call;
  } functions[] = {
      {"activeRequests", ActiveRequests},
      {"awaitExit", AwaitExit},
      {"becomeWorker", BecomeWorker},
      {"disableCoreFiles", DisableCoreFiles},
      {"discardArrivals", Discard},
      {"dismissTwin", Plain<DismissTwin>},
      {"exit", Exit},
      {"exitAfterCleanUp", ExitAfterCleanUp},
      {"fileOfFunction", FileOf},
      {"fork", Fork},
      {"gatherHeap", Plain<MoveHeapToHugePages>},
      {"handles", Handles},
      {"hasTwin", Plain<HasTwin>},
      {"holdsForeignCode", Plain<HoldsForeignCode>},
      {"libuvThreads", Plain<LibuvThreads>},
      {"memoryFile", MemoryFile},
      {"missingSymbol", MissingSymbol},
      {"nativeWaits", NativeWaits},
      {"noteOpenFiles", NoteOpenFiles},
      {"noteWhatIsNodes", NoteWhatIsNodes},
      {"pid", Plain<getpid>},
      {"pipe", Pipe},
      {"prepareToLend", PrepareLoans},
      {"realForks", RealForks},
      {"reap", Reap},
      {"redirect", Redirect},
      {"replace", Replace},
      {"reportSpoiltTo", ReportSpoiltTo},
      {"retireThreads", Retire},
      {"round", Round},
      {"shrinkHeap", Plain<ShrinkHeap>},
      {"socketPair", SocketPair},
      {"startWorkerPool", Plain<StartWorkerPool>},
      {"takeTerminal", TakeTerminal},
      {"threadCount", ThreadCount},
      {"unsafeDescriptors", UnsafeDescriptors},
      {"unwatchFatalSignals", Plain<UnwatchFatalSignals>},
      {"useHugePages", Plain<MoveCodeToHugePages>},
      {"watchFatalSignals", WatchSignals},
  };
  for (const auto& [name, call] : functions) {
    napi_value function;
    napi_create_function(env, name, NAPI_AUTO_LENGTH, call, nullptr, &function);
    napi_set_named_property(env, exports, name, function);
  }
  return exports;
}
