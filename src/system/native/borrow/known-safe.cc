// A loan relies on how malloc treats memory, and reserves much of it. So it is made only where both are as we know them.
#include <dlfcn.h>
#include <unistd.h>

#include <algorithm>
#include <string_view>

#include "borrow.h"

namespace {

// Another allocator may move pages, or let the kernel take them away later. Neither shows as a write.
// Each brings its own version of this function. The address of malloc itself may lie in Node, whoever defines it.
bool UsesMallocOfGlibc() {
  Dl_info library;
  return dladdr(dlsym(RTLD_DEFAULT, "malloc_usable_size"), &library) &&
         std::string_view(library.dli_fname).find("/libc.so") != std::string_view::npos;
}

bool TunesMalloc(std::string_view variable) {
  const std::string_view name = variable.substr(0, variable.find('='));
  if (name == "GLIBC_TUNABLES") return variable.find("malloc") != std::string_view::npos;
  // These change nothing about where a block lies.
  const std::string_view harmless[] = {"MALLOC_ARENA_MAX", "MALLOC_ARENA_TEST", "MALLOC_PERTURB_"};
  return name.substr(0, 7) == "MALLOC_" && std::find(std::begin(harmless), std::end(harmless), name) == std::end(harmless);
}

// malloc has read the variables at the start, and the user's code may remove them later.
const bool is_malloc_tuned = [] {
  for (char** variable = environ; *variable != nullptr; variable++)
    if (TunesMalloc(*variable)) return true;
  return false;
}();

}  // namespace

const char* WhyMemoryIsNotKnownSafe() {
  if (!UsesMallocOfGlibc()) return "the allocator is not glibc's";
  if (is_malloc_tuned) return "a MALLOC_ variable or GLIBC_TUNABLES changes how malloc works";
  if (IsReservedMemoryLimited())
    return "there is a limit on reserved memory, and a loan would take 1 GB of it from the tests";
  return nullptr;
}
