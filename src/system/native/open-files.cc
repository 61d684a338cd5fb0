// A fork shares whatever its parent has open. A descriptor is unsafe unless it is Node's own, holds no state, or can be
// given an offset of its own.
#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "addon.h"

namespace {

// The major number of /dev/null, /dev/zero, /dev/urandom and their like.
constexpr unsigned kMemoryDevices = 1;

struct OpenFile {
  int fd;
  struct stat status;

  bool operator==(const OpenFile& other) const { return fd == other.fd && status.st_ino == other.status.st_ino; }
  bool HasOffset() const { return S_ISREG(status.st_mode) || S_ISDIR(status.st_mode); }
};

std::vector<OpenFile> nodes_own;

std::vector<OpenFile> ListOpenFiles() {
  std::vector<OpenFile> files;
  DIR* folder = opendir("/proc/self/fd");
  if (folder == nullptr) return files;
  while (dirent* entry = readdir(folder)) {
    OpenFile file = {atoi(entry->d_name), {}};
    if (file.fd > STDERR_FILENO && file.fd != dirfd(folder) && fstat(file.fd, &file.status) == 0) files.push_back(file);
  }
  closedir(folder);
  return files;
}

template <class Item>
bool Has(const std::vector<Item>& items, const Item& item) {
  return std::find(items.begin(), items.end(), item) != items.end();
}

// A fork makes each of these anew.
std::vector<int> DescriptorsOf(const uv_loop_t* loop) {
  return {loop->backend_fd,       loop->async_io_watcher.fd, loop->async_wfd, loop->signal_pipefd[0],
          loop->signal_pipefd[1], loop->inotify_fd,          loop->emfile_fd};
}

bool IsWriteOnly(int fd) { return (fcntl(fd, F_GETFL) & O_ACCMODE) == O_WRONLY; }

bool HoldsNoState(const OpenFile& file) {
  return (S_ISCHR(file.status.st_mode) && major(file.status.st_rdev) == kMemoryDevices) || IsWriteOnly(file.fd);
}

}  // namespace

void NoteNodesDescriptors(const uv_loop_t* loop) {
  const std::vector<int> renewed = DescriptorsOf(loop);
  for (const OpenFile& file : ListOpenFiles())
    if (!Has(renewed, file.fd)) nodes_own.push_back(file);
}

// All event descriptors have one inode, so the number of one that has been closed must not stay on the list.
void OnNodesBehalf(const std::function<void()>& action) {
  const std::vector<OpenFile> before = ListOpenFiles();
  action();
  std::vector<OpenFile> kept;
  for (const OpenFile& file : ListOpenFiles())
    if (Has(nodes_own, file) || !Has(before, file)) kept.push_back(file);
  nodes_own = kept;
}

// Those that JavaScript can account for are among them.
std::vector<int> ListUnsafeDescriptors(const uv_loop_t* loop) {
  const std::vector<int> renewed = DescriptorsOf(loop);
  std::vector<int> unsafe;
  for (const OpenFile& file : ListOpenFiles()) {
    if (file.HasOffset() || Has(renewed, file.fd) || Has(nodes_own, file) || HoldsNoState(file)) continue;
    if (!S_ISFIFO(file.status.st_mode) || !IsSignalLock(file.fd)) unsafe.push_back(file.fd);
  }
  return unsafe;
}

// The files and folders whose offset matters: a file that is only appended to has no use for it.
std::vector<int> ListSeekableFiles(const uv_loop_t* loop) {
  std::vector<int> files;
  for (const OpenFile& file : ListOpenFiles()) {
    if (!file.HasOffset() || file.fd == loop->emfile_fd) continue;
    int flags = fcntl(file.fd, F_GETFL);
    if ((flags & O_ACCMODE) != O_WRONLY || !(flags & O_APPEND)) files.push_back(file.fd);
  }
  return files;
}

// Gives the descriptor an offset of its own. A file that cannot be opened again stays shared.
void ReopenFile(int fd) {
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
  int copy = open(path, fcntl(fd, F_GETFL) & ~O_NOFOLLOW);
  if (copy < 0) return;
  lseek(copy, lseek(fd, 0, SEEK_CUR), SEEK_SET);
  dup3(copy, fd, fcntl(fd, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0);
  close(copy);
}
