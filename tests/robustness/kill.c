/* Preloaded, this kills the process at the KILL_AT-th of its calls that write to a file or wait for the disk. */

#define _GNU_SOURCE
#include <signal.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

static void count(int file)
{
    static int calls;
    if (file > 2 && ++calls == atoi(getenv("KILL_AT"))) raise(SIGKILL);
}

ssize_t write(int file, const void *bytes, size_t size)
{
    count(file);
    return syscall(SYS_write, file, bytes, size);
}

ssize_t pwrite(int file, const void *bytes, size_t size, off_t offset)
{
    count(file);
    return syscall(SYS_pwrite64, file, bytes, size, offset);
}

ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset)
{
    return pwrite(file, bytes, size, offset);
}

int fdatasync(int file)
{
    count(file);
    return syscall(SYS_fdatasync, file);
}
