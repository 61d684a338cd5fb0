// The addon makes system calls; policy lives in TypeScript. It includes no V8 header, so that one
// binary loads in every Node major.
#pragma once
#include <dlfcn.h>
#include <link.h>
#include <node_api.h>
#include <sys/wait.h>
#include <uv.h>

#include <csignal>
#include <cstdint>
#include <functional>
#include <vector>

#include "old-glibc.h"

constexpr long kPidfdOpen = 434;  // on every architecture; older headers lack it

struct Range {
  uintptr_t start, end;

  size_t size() const { return end - start; }
  char* bytes() const { return reinterpret_cast<char*>(start); }
  bool Holds(uintptr_t address) const { return address >= start && address < end; }
};

constexpr size_t RoundUp(size_t value, size_t unit) { return (value + unit - 1) / unit * unit; }
// It takes the place of one page full of page table entries.
constexpr size_t HugePageSize(size_t page_size) { return page_size / sizeof(uint64_t) * page_size; }

inline int CodeOrMinusSignal(int status) { return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status); }

// addon.cc
void DieWith(pid_t parent);
const char* OwnPath();

// One of Node's functions that its headers do not declare. Without it, the addon is not used.
inline const char* missing_symbol = nullptr;
template <class Function>
Function Required(const char* name) {
  void* address = dlsym(RTLD_DEFAULT, name);
  if (address == nullptr) missing_symbol = name;
  return reinterpret_cast<Function>(address);
}

inline const auto current_isolate = Required<void* (*)()>("_ZN2v87Isolate10GetCurrentEv");

// exit.cc
void TakeOverExit(void* environment, uv_loop_t* loop);
void NoteLostThreads();
void LeaveAfterCleanUp(int code);
[[noreturn]] void LeaveAtOnce(int code);

// libraries.cc
bool HoldsForeignCode();
bool IsForeignCode(uintptr_t address);
void RunForeignDestructors();

// last-words.cc
void WatchFatalSignals(napi_env env, napi_value journal, napi_value describe_javascript);
void UnwatchFatalSignals();
// Node's handler for these only tidies up a terminal, and then lets the signal kill the process.
inline bool IsNodesFarewell(int signal, const struct sigaction& action) {
  return (signal == SIGINT || signal == SIGTERM) && action.sa_flags & SA_RESETHAND;
}
bool SaysLastWords(const struct sigaction& action);

// native-stack.cc: for a signal handler. The stack ends with the last frame in the user's libraries, and may be empty.
struct NativeStack {
  static constexpr int kMost = 32;
  uintptr_t addresses[kMost];
  int size;
};
void ReadNativeStack(NativeStack& stack);
void AppendNativeStack(const NativeStack& stack, const char* journal);

// platform.cc: Node's and V8's side of a fork.
void PreparePlatformForFork(uv_loop_t* loop);
void AdoptPlatformInChild();
bool StartWorkerPool();
int ReplacementPoolThreads();
bool WorkerPoolMayBeBusy();
void NoteWorkerPoolRests();
bool CanRetireWorkerPool();
bool RetireWorkerPool();

// threads.cc
int CountThreads();
void WatchLibuvPool();
int LibuvThreads();
void WatchThreads();
void ForgetThreadsInChild();
const char* WhyThreadsCannotRetire();
bool RetireThreads(uv_loop_t* loop);
bool IsOnlyThreadAwake();

// fork-among-threads.cc: each is as fork().
pid_t ForkAtOnce();
// For a process started with the runner's flags, which has no thread but Node's own.
pid_t ForkWhenPoolRests();
// For any process. Fails with EBUSY if the other threads never rest.
pid_t ForkAmongThreads();

// function-origin.cc: null if it has none.
napi_value FileOfFunction(napi_env env, napi_value function);

// imports.cc
uintptr_t DynamicValue(const dl_phdr_info& library, int64_t tag);
bool RedirectNodeCalls(const char* name, void* replacement);
bool RedirectLibuvCalls(const char* name, void* replacement);

// memory.cc
void ShareHeapWithChildren();

// memory-limits.cc
bool IsReservedMemoryLimited();

// page-scan.cc
// The first says that a page's mapping can have marks, and the second that the page has none. See borrow/marks.cc.
constexpr uint64_t kScanMarkable = 1 << 0, kScanUnmarked = 1 << 1;
constexpr uint64_t kScanFile = 1 << 2, kScanSwapped = 1 << 4, kScanHuge = 1 << 6;
// As the kernel lays it out.
struct Region : Range {
  uint64_t categories;
};
// Lists the stretches whose pages hold anything, less those of the `unwanted` categories, and tells of the `reported` ones.
// Gives how many there are. If that is `capacity`, there may be more. -1 if the kernel cannot tell.
long ScanPages(int pagemap_fd, Range stretch, uint64_t unwanted, uint64_t reported, Region* regions, size_t capacity);
// The same for pages that have no mark, and several times as fast. -1 too unless all of `stretch` can have marks. Where a
// whole page table is gone, some kernels list nothing.
long ScanUnmarkedPages(int pagemap_fd, Range stretch, Region* regions, size_t capacity);

// protection-keys.cc
// Gives the setting from before. 0 unlocks everything.
uint32_t SetProtectionKeys(uint32_t locks);
// mprotect would leave the key in place, and memory that has held code could then never hold data.
bool ProtectWithoutKey(Range range, int protection);

// heap-arena.cc
void KeepHeapTogether();
void ShrinkHeap();

// huge-heap.cc
// Only a large one is moved.
void MoveHeapToHugePages();

// huge-code.cc
void MoveCodeToHugePages();

// handles.cc
struct Handle {
  const char* type;
  int id;  // a descriptor, or a child's pid
  bool listening;
};
std::vector<Handle> ListHandles(uv_loop_t* loop);
void DisownHandles(uv_loop_t* loop, bool stop_polling);
void SilenceOlderHandles(uv_loop_t* loop);
bool ForkLoop(uv_loop_t* loop);
bool DoWithoutRings(uv_loop_t* loop);
int CountNativeWaits(uv_loop_t* loop);
void DiscardArrivals(uv_loop_t* loop);

// open-files.cc
void NoteNodesDescriptors(const uv_loop_t* loop);
// What `action` opens counts as Node's own.
void OnNodesBehalf(const std::function<void()>& action);
std::vector<int> ListUnsafeDescriptors(const uv_loop_t* loop);
std::vector<int> ListSeekableFiles(const uv_loop_t* loop);
void ReopenFile(int fd);

// borrow/
struct LoanTerms {
  // How many children the caller expects to start from much the same state, this one included.
  int expected;
  // Up to this many borrowers run one after another from the same saved memory, while each exits with that code.
  int rounds, go_on_code;
  // If there are limits, a borrower is killed when it runs longer, or writes more to these two files.
  int time_limit_ms, output_limit, outputs[2];

  bool HasLimits() const { return output_limit > 0; }
};
// Call it once. Gives what rules out borrowing on this system, if anything does.
const char* PrepareToLend();
// 0 in a borrower. In the lender, the pid of the last one, once it has ended. -1 if there has to be a fork instead.
// `round` says how many borrowers came before that one, or before the fork. They have been reaped.
pid_t Lend(const LoanTerms& terms, const char* journal, int& round);
bool IsSignalLock(int fd);
bool HasTwin();
void DismissTwin();
void KeepLedgersFromForks();
void ForgetLoansAfterFork();
