#include "server/machine.h"

#include <limits.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

// The number after `skipped` others on the file's first line, or SIZE_MAX.
static size_t read_number(const char *path, int skipped) {
    char line[256] = "", *at = line;
    FILE *file = fopen(path, "re");
    if (!file) {
        return SIZE_MAX;
    }
    size_t value = SIZE_MAX;
    for (bool more = fgets(line, sizeof line, file); more && skipped >= 0; skipped--) {
        const char *start = at;
        size_t number = strtoull(start, &at, 10);
        more = at > start;
        value = more ? number : SIZE_MAX;
    }
    fclose(file);
    return value;
}

// A group is bound by its ancestors' limits too. Shortens `group`.
static size_t lowest_limit(const char *mount, char *group, const char *file) {
    size_t lowest = SIZE_MAX;
    for (char *end = group + strcspn(group, "\n"); end; end = strrchr(group, '/')) {
        *end = '\0';
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%s%s/%s", mount, group, file);
        lowest = smaller(lowest, read_number(path, 0));
    }
    return lowest;
}

static size_t control_group_limit(void) {
    static const char version_2[] = "0::", version_1[] = ":memory:";
    size_t limit = SIZE_MAX;
    FILE *groups = fopen("/proc/self/cgroup", "re");
    if (!groups) {
        return limit;
    }
    char line[1024];
    while (fgets(line, sizeof line, groups)) {
        char *old = strstr(line, version_1);
        if (old) {
            limit = smaller(limit, lowest_limit("/sys/fs/cgroup/memory", old + strlen(version_1),
                                                "memory.limit_in_bytes"));
        } else if (strncmp(line, version_2, strlen(version_2)) == 0) {
            limit = smaller(limit,
                            lowest_limit("/sys/fs/cgroup", line + strlen(version_2), "memory.max"));
        }
    }
    fclose(groups);
    return limit;
}

size_t machine_default_memory(void) {
    size_t ram = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE);
    return smaller(ram / 2, control_group_limit() / 4 * 3);
}

size_t machine_resident_bytes(void) {
    size_t pages = read_number("/proc/self/statm", 1);
    return pages == SIZE_MAX ? 0 : pages * (size_t)sysconf(_SC_PAGESIZE);
}

size_t machine_allow_files(void) {
    struct rlimit files = {0};
    getrlimit(RLIMIT_NOFILE, &files);
    struct rlimit raised = {files.rlim_max, files.rlim_max};
    return setrlimit(RLIMIT_NOFILE, &raised) == 0 ? raised.rlim_cur : files.rlim_cur;
}

void machine_tune_malloc(size_t memory_budget) {
    // Each arena keeps freed memory of its own, and every connection is a thread: with glibc's
    // eight arenas a core, memory would grow with the number of clients.
    long cores = sysconf(_SC_NPROCESSORS_ONLN);
    mallopt(M_ARENA_MAX, cores > 4 ? (int)cores / 4 : 1);
    // Larger blocks go straight back to the kernel. glibc takes no threshold above 32 MiB.
    mallopt(M_MMAP_THRESHOLD, (int)smaller(memory_budget / 128, 32 << 20));
    mallopt(M_TRIM_THRESHOLD, (int)smaller(memory_budget / 16, 256 << 20));
}

void machine_trim_malloc(void) {
    malloc_trim(0);
}
