// soak SECONDS SEED. Fails on a wrong answer, a broken transfer, any error but 503 with
// Retry-After, memory that grows, or anything still held at the end.
#include <pthread.h>
#include <stdio.h>

#include "server/clock.h"
#include "tests/soak/client.h"

enum { CLIENTS = 64, SAMPLES = 80, QUARTER = SAMPLES / 4 };

static const double MEBIBYTE = 1 << 20;
static const double GROWTH_FACTOR = 1.1, GROWTH_MEBIBYTES = 16;

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
static const bool MEMORY_COUNTS = false; // a sanitizer's own memory grows
#else
static const bool MEMORY_COUNTS = true;
#endif

static atomic_bool finished;

static void *run_client(void *context) {
    soak_client *client = context;
    client->connection = curl_easy_init();
    while (!finished && client->tally->faults == 0) {
        soak_step(client);
    }
    curl_easy_cleanup(client->connection);
    return NULL;
}

static int compare(const void *a, const void *b) {
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

static double median_of_quarter(double *samples) {
    qsort(samples, QUARTER, sizeof *samples, compare);
    return samples[QUARTER / 2];
}

static void soak(service *server, soak_tally *tally, double seconds, uint64_t seed,
                 double mebibytes[SAMPLES]) {
    static soak_client clients[CLIENTS];
    pthread_t threads[CLIENTS];
    for (size_t i = 0; i < CLIENTS; i++) {
        uint64_t own_seed = (uint64_t)(random_unit(&seed) * 0x1p53);
        clients[i] = (soak_client){.server = server, .tally = tally, .number = i, .seed = own_seed};
        require(pthread_create(&threads[i], NULL, run_client, &clients[i]) == 0);
    }
    double start = clock_seconds();
    for (size_t i = 0; i < SAMPLES && tally->faults == 0; i++) {
        while (clock_seconds() < start + seconds * (double)(i + 1) / SAMPLES) {
            pause_seconds(0.02);
        }
        mebibytes[i] = metric(server, "process_resident_memory_bytes") / MEBIBYTE;
    }
    finished = true;
    for (size_t i = 0; i < CLIENTS; i++) {
        pthread_join(threads[i], NULL);
    }
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("Usage: soak SECONDS SEED\n", stderr);
        return 2;
    }
    double seconds = strtod(argv[1], NULL), mebibytes[SAMPLES] = {0};
    // Small enough that models are evicted, loaded and rebuilt all the time.
    service *server =
        service_start(STRINGS("--memory", "32M", "--cache-size", "24M", "--log-level", "error"));
    static soak_tally tally;
    soak(server, &tally, seconds, strtoull(argv[2], NULL, 10), mebibytes);

    await_metric(server, "splined_requests_in_flight", 1);
    await_metric(server, "splined_jobs_running", 0);
    await_metric(server, "splined_store_reserved_bytes", 0);
    double early = median_of_quarter(mebibytes + QUARTER);
    double late = median_of_quarter(mebibytes + SAMPLES - QUARTER);
    bool grew = MEMORY_COUNTS && late > early * GROWTH_FACTOR + GROWTH_MEBIBYTES;
    printf("%d clients for %g s: %zu requests, %zu of them 503, and %zu hang-ups\n", CLIENTS,
           seconds, tally.requests, tally.busy, tally.hang_ups);
    printf("surfaces: %zu created, %zu deleted, %.0f loaded from disk, %.0f rebuilt\n",
           tally.created, tally.deleted, metric(server, "splined_store_disk_loads_total"),
           metric(server, "splined_store_rebuilds_total"));
    printf("values checked: %zu; faults: %zu\n", tally.values_checked, tally.faults);
    printf("median resident memory: %.0f MiB in the second quarter, %.0f MiB in the last%s\n",
           early, late,
           grew            ? ": GROWING"
           : MEMORY_COUNTS ? ""
                           : " (not judged under a sanitizer)");
    fflush(stdout);
    service_stop(server);
    return tally.faults > 0 || grew || tally.values_checked == 0 || tally.deleted == 0;
}
