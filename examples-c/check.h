/* How the examples handle a failure: they print the library's message and stop. */
#ifndef CHECK_H
#define CHECK_H

#include <stdio.h>
#include <stdlib.h>

#include <fieldml_ext.h>

static inline void stop(void)
{
    char message[1024];
    /* Without a session, this gives the latest failure on the calling thread. */
    Fieldml_CopyLastErrorMessage(FML_INVALID_HANDLE, message, sizeof message);
    fflush(stdout);
    fprintf(stderr, "\nerror: %s\n", message);
    exit(1);
}

/* For a call that returns an error code. */
static inline void check(FmlErrorNumber code)
{
    if (code != FML_ERR_NO_ERROR) stop();
}

/* For a call that returns a handle or a count. */
static inline int checked(int result)
{
    if (result < 0) stop();
    return result;
}

static inline void *allocate(size_t count, size_t size)
{
    void *block = calloc(count, size);
    if (!block) {
        perror("error");
        exit(1);
    }
    return block;
}

#endif
