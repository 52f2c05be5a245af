// Preloaded, it makes every file lock fail with the error number in LOCK_ERROR. Linux only.
#include <dlfcn.h>
#include <fcntl.h>

#include <cerrno>
#include <cstdarg>
#include <cstdlib>

extern "C" int fcntl64(int file, int command, ...) {
  if (command == F_GETLK || command == F_SETLK || command == F_SETLKW) {
    const char* number = std::getenv("LOCK_ERROR");
    errno = number == nullptr ? ENOSYS : static_cast<int>(std::strtol(number, nullptr, 10));
    return -1;
  }
  std::va_list rest;
  va_start(rest, command);
  void* argument = va_arg(rest, void*);
  va_end(rest);
  return reinterpret_cast<decltype(&fcntl64)>(dlsym(RTLD_NEXT, __func__))(file, command, argument);
}

extern "C" [[gnu::alias("fcntl64")]] int fcntl(int file, int command, ...);
