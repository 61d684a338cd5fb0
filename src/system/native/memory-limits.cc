// A loan and the heap's arena both reserve memory that they do not use. That is free, unless the system counts it.
#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include "addon.h"

namespace {

bool IsLimited(decltype(RLIMIT_AS) resource) {
  rlimit limit;
  return getrlimit(resource, &limit) != 0 || limit.rlim_cur != RLIM_INFINITY;
}

bool IsOvercommitOff() {
  char mode = '0';
  const int setting = open("/proc/sys/vm/overcommit_memory", O_RDONLY | O_CLOEXEC);
  if (setting < 0) return false;
  const bool is_off = read(setting, &mode, 1) == 1 && mode == '2';
  close(setting);
  return is_off;
}

}  // namespace

bool IsReservedMemoryLimited() { return IsLimited(RLIMIT_AS) || IsLimited(RLIMIT_DATA) || IsOvercommitOff(); }
