// Reads the native frames that a signal has interrupted, and writes them to the journal. The heap may be damaged by then,
// so nothing here allocates.
#include <fcntl.h>
#include <unistd.h>
#include <unwind.h>

#include <cinttypes>
#include <cstdio>
#include <cstring>

#include "addon.h"

namespace {

struct Walk {
  NativeStack& stack;
  int seen;
  bool is_past_handler;
};

bool IsOwnCode(uintptr_t address) {
  Dl_info library;
  return dladdr(reinterpret_cast<void*>(address), &library) && strcmp(library.dli_fname, OwnPath()) == 0;
}

_Unwind_Reason_Code TakeFrame(_Unwind_Context* frame, void* data) {
  Walk& walk = *static_cast<Walk*>(data);
  uintptr_t address = _Unwind_GetIP(frame);
  if (!walk.is_past_handler) {
    // The first frame that is not ours is the one through which a handler returns.
    walk.is_past_handler = !IsOwnCode(address);
    return _URC_NO_REASON;
  }
  // A caller's address is that of the instruction after the call, which may belong to the next line.
  if (walk.seen > 0) address--;
  walk.stack.addresses[walk.seen++] = address;
  if (IsForeignCode(address)) walk.stack.size = walk.seen;
  return walk.seen < NativeStack::kMost ? _URC_NO_REASON : _URC_END_OF_STACK;
}

class Line {
 public:
  void Add(const char* text) {
    while (*text != 0) Add(*text++);
  }

  void AddQuoted(const char* text) {
    Add('"');
    for (; text != nullptr && *text != 0; text++) {
      if (*text == '"' || *text == '\\') Add('\\');
      Add(static_cast<unsigned char>(*text) < ' ' ? '?' : *text);
    }
    Add('"');
  }

  void AddNumber(uintptr_t number) {
    char digits[24];
    snprintf(digits, sizeof digits, "%" PRIuPTR, number);
    Add(digits);
  }

  // A line that did not fit is left out, since half of one would count as damage to the journal.
  void AppendTo(const char* path) const {
    if (size_ == sizeof text_) return;
    [[maybe_unused]] const ssize_t written = write(open(path, O_WRONLY | O_APPEND), text_, size_);
  }

 private:
  void Add(char letter) {
    if (size_ < sizeof text_) text_[size_++] = letter;
  }

  char text_[32 << 10];
  size_t size_;
};

}  // namespace

void ReadNativeStack(NativeStack& stack) {
  stack.size = 0;
  Walk walk = {stack, 0, false};
  _Unwind_Backtrace(TakeFrame, &walk);
}

void AppendNativeStack(const NativeStack& stack, const char* journal) {
  static Line line;
  line.Add("{\"type\":\"nativeStack\",\"pid\":");
  line.AddNumber(getpid());
  line.Add(",\"frames\":[");
  for (int index = 0; index < stack.size; index++) {
    const uintptr_t address = stack.addresses[index];
    Dl_info found = {};
    dladdr(reinterpret_cast<void*>(address), &found);
    line.Add(index == 0 ? "{\"library\":" : ",{\"library\":");
    line.AddQuoted(found.dli_fname);
    line.Add(",\"symbol\":");
    line.AddQuoted(found.dli_sname);
    line.Add(",\"offset\":");
    line.AddNumber(address - reinterpret_cast<uintptr_t>(found.dli_fbase));
    line.Add(IsForeignCode(address) ? ",\"isUsers\":true}" : "}");
  }
  line.Add("]}\n");
  line.AppendTo(journal);
}
