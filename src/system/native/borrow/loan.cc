// One loan from start to end: save the memory, start the borrower in it, wait, and put the memory back.
#include <fcntl.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstring>

#include "borrow.h"

// musl declares these and does not have them. It is never asked to lend, but the addon still has to load.
#pragma weak getcontext
#pragma weak makecontext
#pragma weak setcontext
#pragma weak swapcontext

namespace {

constexpr int kGetMemoryMerge = 68;  // PR_GET_MEMORY_MERGE, which older headers lack
// A page that has come from the twin does so after every later round too, which is slower than from a saved copy.
constexpr size_t kWorthSavingAnew = 128;
// To mark pages takes as long as a few surveys do, and most rows that end early do so at once.
constexpr int kRoundsBeforeMarking = 3, kRoundsWorthMarkingFor = 12;

// The kernel's merging of equal pages makes written ones shared again.
bool IsMemoryMerged() { return prctl(kGetMemoryMerge, 0L, 0L, 0L, 0L) > 0; }

// No signal handler may run in the lender, since it would run in the borrower's memory. Signals wait until the loan
// is over, except those that would end the process anyway: Node's own handlers for them only tidy up first.
class SignalsHeldBack {
 public:
  SignalsHeldBack() {
    sigemptyset(&held_);
    for (int signal = 1; signal < NSIG; signal++) {
      struct sigaction& action = actions_[signal];
      const bool has_handler = sigaction(signal, nullptr, &action) == 0 && action.sa_handler != SIG_DFL &&
                               action.sa_handler != SIG_IGN;
      is_last_words_[signal] = has_handler && (SaysLastWords(action) || IsNodesFarewell(signal, action));
      if (has_handler && !is_last_words_[signal]) sigaddset(&held_, signal);
    }
  }

  // Only once the borrower has inherited the handlers.
  void LetFatalOnesIn() {
    struct sigaction by_default = {};
    for (int signal = 1; signal < NSIG; signal++)
      if (is_last_words_[signal]) sigaction(signal, &by_default, nullptr);
    sigprocmask(SIG_SETMASK, &held_, nullptr);
  }

  void HoldAllAgain() {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_SETMASK, &all, nullptr);
    for (int signal = 1; signal < NSIG; signal++)
      if (is_last_words_[signal]) sigaction(signal, actions_ + signal, nullptr);
  }

 private:
  sigset_t held_;
  struct sigaction actions_[NSIG];
  bool is_last_words_[NSIG];
};

bool Survey(Ledger& ledger) {
  ledger.heap_end = syscall(SYS_brk, 0L);
  if (!OnlyTwinSharesPages(ledger) || !ReadMappings(ledger, ledger.mappings_before)) return false;
  for (const Mapping& mapping : ledger.mappings_before)
    if (mapping.is_shared_file) return false;
  NoteIntactTripwires(ledger);
  FindRegions(ledger);
  if (SurveyPages(ledger, ledger.runs_before, 0) != kEndOfMemory) return false;
  ledger.resident = ledger.written = 0;
  for (const Run& run : ledger.runs_before) {
    ledger.resident += run.size() / (run.kind == Run::kSharedHuge ? HugePageSize(ledger.page_size) : ledger.page_size);
    if (run.kind == Run::kWritten) ledger.written += run.size() / ledger.page_size;
  }
  return true;
}

// The kernel would start the borrower on an idle processor, whose caches hold none of this memory.
void StayOnThisProcessor(Ledger& ledger) {
  unsigned current = 0;
  cpu_set_t only = {};
  syscall(SYS_getcpu, &current, nullptr, nullptr);
  CPU_SET(current, &only);
  ledger.is_pinned = sched_getaffinity(0, sizeof only, &ledger.processors) == 0 && sched_setaffinity(0, sizeof only, &only) == 0;
}

void UseAnyProcessor(const Ledger& ledger) {
  if (ledger.is_pinned) sched_setaffinity(0, sizeof ledger.processors, &ledger.processors);
}

pid_t StartBorrower(Ledger& ledger) {
  const auto resume_caller = [](void* context) { return setcontext(static_cast<ucontext_t*>(context)); };
  const int flags = CLONE_VM | CLONE_PARENT_SETTID | CLONE_CHILD_SETTID | SIGCHLD;
  char* stack_top = ledger.borrower_stack + sizeof ledger.borrower_stack;
  return clone(resume_caller, stack_top, flags, &ledger.caller, &ledger.borrower, nullptr, CachedThreadId());
}

// False if the system has no process to give.
bool LendOnce(Ledger& ledger, SignalsHeldBack& signals, uint32_t keys) {
  SetProtectionKeys(keys);
  if (StartBorrower(ledger) < 0) return false;
  SetProtectionKeys(0);
  signals.LetFatalOnesIn();
  AwaitBorrower(ledger);
  if (!AwaitSoleUse(ledger) || !RestoreMappings(ledger) || !RestorePages(ledger) || !RestoreSettings(ledger.settings))
    DieSpoilt(ledger);
  signals.HoldAllAgain();
  FreeSignalLock(ledger.signal_lock);
  return true;
}

// What has been saved once serves for every round.
void LendInRounds(Ledger& ledger, uint32_t keys) {
  const bool is_checked = ledger.full_copy.size() > 0;
  SignalsHeldBack signals;
  if (is_checked) TakeFullCopy(ledger);
  SavePages(ledger);
  while (LendOnce(ledger, signals, keys)) {
    if (is_checked) CompareWithFullCopy(ledger);
    const bool is_last = ledger.round + 1 >= ledger.terms.rounds;
    if (is_last || ledger.fetched > kWorthSavingAnew || !ReapIfPassed(ledger)) return;
    ledger.round++;
    if (ledger.round == kRoundsBeforeMarking && ledger.terms.rounds - ledger.round >= kRoundsWorthMarkingFor)
      MarkPages(ledger);
  }
}

// Runs on the ledger's stack, since the borrower takes over the caller's.
void Keep() {
  Ledger& ledger = *OpenLedger();
  // The lender has to write to machine code too.
  const uint32_t keys = SetProtectionKeys(0);
  ledger.choice = Survey(ledger) ? Choose(ledger) : Choice::kFork;
  if (ledger.choice == Choice::kLend) LendInRounds(ledger, keys);
  SetProtectionKeys(keys);
}

// As fork does, this returns twice: first in the borrower, and then in the lender with all as it was.
void RunKeeper(Ledger& ledger) {
  getcontext(&ledger.keeper);
  ledger.keeper.uc_stack = {ledger.keeper_stack, 0, sizeof ledger.keeper_stack};
  ledger.keeper.uc_link = &ledger.caller;
  sigfillset(&ledger.keeper.uc_sigmask);
  makecontext(&ledger.keeper, Keep, 0);
  swapcontext(&ledger.caller, &ledger.keeper);
}

// A new twin is followed by one more try.
pid_t LendWithTwin(Ledger& ledger) {
  const pid_t lender = getpid();
  bool needs_twin = !FindTwin(ledger);
  for (int tries = 0; tries < 2; tries++) {
    if (needs_twin && !MakeTwin(ledger)) break;
    ledger.has_new_twin = needs_twin;
    if (!HandOverThreadRecords()) break;
    StayOnThisProcessor(ledger);
    RunKeeper(ledger);
    UseAnyProcessor(ledger);
    TakeThreadRecords();
    if (getpid() != lender) {
      MoveToInnerLedger(ledger);
      WipeAsForkWould();
      ForgetCosts();
      return 0;
    }
    CountCost(ledger);
    const pid_t borrower = ledger.borrower;
    ledger.borrower = 0;
    if (borrower > 0) return borrower;
    needs_twin = ledger.choice == Choice::kRenewTwin;
    if (!needs_twin) break;
  }
  return -1;
}

bool KernelSparesLender() {
  utsname system;
  int major = 0, minor = 0;
  if (uname(&system) == 0) sscanf(system.release, "%d.%d", &major, &minor);
  return major * 1000 + minor >= 5016;
}

}  // namespace

const char* PrepareToLend() {
  if (!KernelSparesLender()) return "before Linux 5.16, a borrower that crashes takes its lender with it";
  if (const char* obstacle = WhyThreadsCannotRetire()) return obstacle;
  if (const char* obstacle = WhyMemoryIsNotKnownSafe()) return obstacle;
  return PrepareToActLikeFork();
}

pid_t Lend(const LoanTerms& terms, const char* journal, int& round) {
  // Another's addon may rely on pthread_atfork, or keep something in memory that cannot be put back.
  if (KeepsForking() || !IsOnlyThreadAwake() || HoldsForeignCode() || IsMemoryMerged()) return -1;
  Ledger* ledger = OpenLedger();
  if (ledger == nullptr || strlen(journal) >= sizeof ledger->journal || !FindSignalLock(ledger->signal_lock)) return -1;
  ledger->terms = terms;
  ledger->round = 0;
  ledger->marks_fd = -1;
  ledger->fully_marked.count = 0;
  strcpy(ledger->journal, journal);
  // They are opened for each loan, since users' code may close any descriptor.
  const int maps_fd = ledger->maps_fd = open("/proc/self/maps", O_RDONLY | O_CLOEXEC);
  const int pagemap_fd = ledger->pagemap_fd = open("/proc/self/pagemap", O_RDONLY | O_CLOEXEC);
  const bool is_ready = SaveSettings(ledger->settings, terms.HasLimits()) && maps_fd >= 0 && pagemap_fd >= 0;
  const pid_t pid = is_ready ? LendWithTwin(*ledger) : -1;
  round = ledger->round;
  CloseSettings(ledger->settings);
  if (ledger->marks_fd >= 0) close(ledger->marks_fd);
  close(maps_fd);
  close(pagemap_fd);
  return pid;
}
