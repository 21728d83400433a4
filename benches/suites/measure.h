/* Times part of a C program, and prints the result for harness.py. */
#ifndef MEASURE_H
#define MEASURE_H

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define REQUIRE(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: %s\n", __FILE__, __LINE__, #condition), exit(1)))

/* User and system time of all threads, which a busy machine disturbs less than the clock. */
static inline double cpu_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return now.tv_sec + 1e-9 * now.tv_nsec;
}

/* Not from getrusage, whose figure starts at that of the parent process. */
static inline double peak_megabytes(void)
{
    char line[256];
    double kibibytes = -1;
    FILE *status = fopen("/proc/self/status", "r");
    REQUIRE(status);
    while (fgets(line, sizeof line, status)) sscanf(line, "VmHWM: %lf", &kibibytes);
    fclose(status);
    REQUIRE(kibibytes > 0);
    return kibibytes * 1024 / 1e6;
}

static inline void report(double seconds, double checksum)
{
    printf("{\"seconds\": %.9f, \"peak_mb\": %.1f, \"checksum\": %.17g}\n", seconds,
           peak_megabytes(), checksum);
}

#endif
