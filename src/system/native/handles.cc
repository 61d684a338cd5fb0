// What a child shares with its parent through the event loop and its handles.
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>

#include "addon.h"

namespace {

bool IsStream(uv_handle_t* handle) { return handle->type == UV_TCP || handle->type == UV_NAMED_PIPE; }

bool IsListening(int fd) {
  int listening = 0;
  socklen_t size = sizeof listening;
  return getsockopt(fd, SOL_SOCKET, SO_ACCEPTCONN, &listening, &size) == 0 && listening;
}

void AddHandle(uv_handle_t* handle, void* list) {
  if (uv_is_closing(handle)) return;
  Handle entry = {uv_handle_type_name(handle->type), -1, false};
  if (IsStream(handle) || handle->type == UV_UDP) {
    if (uv_fileno(handle, &entry.id) != 0) return;
    entry.listening = handle->type == UV_UDP || IsListening(entry.id);
  } else if (!uv_is_active(handle)) {
    return;
  } else if (handle->type == UV_PROCESS) {
    entry.id = uv_process_get_pid(reinterpret_cast<uv_process_t*>(handle));
  } else if (handle->type != UV_FS_EVENT && handle->type != UV_FS_POLL && handle->type != UV_POLL &&
             handle->type != UV_SIGNAL) {
    return;
  }
  static_cast<std::vector<Handle>*>(list)->push_back(entry);
}

void DisownHandle(uv_handle_t* handle, void* stop_polling) {
  // Closing a server would otherwise unlink the socket file under the parent.
  if (handle->type == UV_NAMED_PIPE) reinterpret_cast<uv_pipe_t*>(handle)->pipe_fname = nullptr;
  if (!*static_cast<bool*>(stop_polling)) return;
  // uv_loop_fork leaves a watcher that wants no events out of the new epoll set.
  if (IsStream(handle) || handle->type == UV_TTY) reinterpret_cast<uv_stream_t*>(handle)->io_watcher.pevents = 0;
  if (handle->type == UV_UDP) reinterpret_cast<uv_udp_t*>(handle)->io_watcher.pevents = 0;
}

void Silence(uv_handle_t* handle, void*) {
  if (uv_is_closing(handle)) return;
  if (handle->type == UV_FS_EVENT) uv_fs_event_stop(reinterpret_cast<uv_fs_event_t*>(handle));
  if (handle->type == UV_FS_POLL) uv_fs_poll_stop(reinterpret_cast<uv_fs_poll_t*>(handle));
  if (handle->type == UV_POLL) uv_poll_stop(reinterpret_cast<uv_poll_t*>(handle));
  // The threads that would wake it are gone.
  if (handle->type == UV_ASYNC) uv_unref(handle);
}

void AddIfAwake(uv_handle_t* handle, void* list) {
  auto* wake_up = reinterpret_cast<uv_async_t*>(handle);
  if (handle->type != UV_ASYNC || uv_is_closing(handle) || !wake_up->pending) return;
  static_cast<std::vector<uv_async_t*>*>(list)->push_back(wake_up);
}

void CountIfNativeWait(uv_handle_t* handle, void* count) {
  const bool is_wait = handle->type == UV_POLL || handle->type == UV_ASYNC;
  if (is_wait && uv_is_active(handle) && uv_has_ref(handle)) ++*static_cast<int*>(count);
}

// A sender that never stops must not keep us.
constexpr int kMostArrivals = 100'000;

constexpr long kIoUringSetup = 425;  // on every architecture
bool refuses_rings = false;

long SyscallWithoutRings(long number, long a, long b, long c, long d, long e, long f) {
  if (number != kIoUringSetup || !refuses_rings) return syscall(number, a, b, c, d, e, f);
  errno = ENOSYS;
  return -1;
}

}  // namespace

// From Node 22 on, an event loop has an io_uring if the system offers one. That is shared memory, which a borrower
// would unmap as it renews the loop, and which cannot be put back. libuv does as well without it.
bool DoWithoutRings(uv_loop_t* loop) {
  return RedirectLibuvCalls("syscall", reinterpret_cast<void*>(SyscallWithoutRings)) && ForkLoop(loop);
}

// uv_loop_fork forgets wake-ups that were on their way, such as the one for V8's queued tasks.
bool ForkLoop(uv_loop_t* loop) {
  std::vector<uv_async_t*> awake;
  uv_walk(loop, AddIfAwake, &awake);
  refuses_rings = true;
  const int error = uv_loop_fork(loop);
  refuses_rings = false;
  if (error != 0) return false;
  for (uv_async_t* wake_up : awake) {
    wake_up->pending = 0;
    uv_async_send(wake_up);
  }
  return true;
}

std::vector<Handle> ListHandles(uv_loop_t* loop) {
  std::vector<Handle> handles;
  uv_walk(loop, AddHandle, &handles);
  return handles;
}

void DisownHandles(uv_loop_t* loop, bool stop_polling) { uv_walk(loop, DisownHandle, &stop_polling); }

// Call it once the loop is the child's own. Before that, stopping a watcher would stop the parent's.
void SilenceOlderHandles(uv_loop_t* loop) { uv_walk(loop, Silence, nullptr); }

int CountNativeWaits(uv_loop_t* loop) {
  int count = 0;
  uv_walk(loop, CountIfNativeWait, &count);
  return count;
}

void DiscardArrivals(uv_loop_t* loop) {
  for (const Handle& handle : ListHandles(loop)) {
    if (!handle.listening) continue;
    const bool takes_connections = IsListening(handle.id);
    for (int count = 0; count < kMostArrivals; count++) {
      const int result = takes_connections ? accept(handle.id, nullptr, nullptr) : recv(handle.id, nullptr, 0, MSG_DONTWAIT);
      if (result < 0 && errno != ECONNREFUSED && errno != ECONNABORTED) break;
      if (result >= 0 && takes_connections) close(result);
    }
  }
}
