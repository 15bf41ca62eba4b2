#include "server/metrics.h"

#include <inttypes.h>

#include "engine/base/memory.h"
#include "engine/base/parallel.h"
#include "server/log.h"
#include "server/machine.h"

static const double bucket_seconds[] = {0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1,
                                        0.25,   0.5,   1,      2.5,   5,    10,    30,   60};

enum { BUCKETS = sizeof bucket_seconds / sizeof bucket_seconds[0], STATUSES = 600 };

typedef _Atomic uint64_t counter;

// One for each route, and a last one for requests that matched none. Labels come from the route
// table alone, so users can neither write into the page nor make it grow.
typedef struct route_metrics {
    counter by_duration[BUCKETS + 1], microseconds;
    counter bytes_in, bytes_out, cut_short;
    counter by_status[STATUSES];
} route_metrics;

route_metrics *metrics_create(void) {
    return spl_alloc_zero(api_route_count() + 1, sizeof(route_metrics));
}

void metrics_count(route_metrics *metrics, const request_outcome *outcome) {
    size_t index = 0, bucket = 0;
    for (size_t count = api_route_count();
         index < count && api_route_at(index) != outcome->route;) {
        index++;
    }
    while (bucket < BUCKETS && outcome->seconds > bucket_seconds[bucket]) {
        bucket++;
    }
    route_metrics *route = &metrics[index];
    route->by_duration[bucket]++;
    route->microseconds += (uint64_t)(outcome->seconds * 1e6);
    route->bytes_in += outcome->bytes_in;
    route->bytes_out += outcome->bytes_out;
    route->cut_short += outcome->cut_short;
    route->by_status[outcome->status % STATUSES]++;
}

static void write_heading(buffer *out, const char *name, const char *type, const char *help) {
    buffer_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

// Leaves the braces open.
static void begin_sample(buffer *out, const char *name, size_t index) {
    const api_route *route = index < api_route_count() ? api_route_at(index) : NULL;
    buffer_printf(out, "%s{method=\"%s\",route=\"%s\"", name, route ? route->method : "other",
                  route ? route->pattern : "other");
}

static void write_requests(const route_metrics *metrics, buffer *out) {
    write_heading(out, "splined_requests_total", "counter", "Requests that have ended.");
    for (size_t index = 0; index <= api_route_count(); index++) {
        for (unsigned status = 0; status < STATUSES; status++) {
            uint64_t count = metrics[index].by_status[status];
            if (count > 0) {
                begin_sample(out, "splined_requests_total", index);
                buffer_printf(out, ",status=\"%u\"} %" PRIu64 "\n", status, count);
            }
        }
    }
}

static void write_histogram(const route_metrics *route, size_t index, buffer *out) {
    uint64_t up_to[BUCKETS + 1], total = 0;
    for (size_t bucket = 0; bucket <= BUCKETS; bucket++) {
        up_to[bucket] = total += route->by_duration[bucket];
    }
    if (total == 0) {
        return;
    }
    for (size_t bucket = 0; bucket < BUCKETS; bucket++) {
        begin_sample(out, "splined_request_duration_seconds_bucket", index);
        buffer_printf(out, ",le=\"%g\"} %" PRIu64 "\n", bucket_seconds[bucket], up_to[bucket]);
    }
    begin_sample(out, "splined_request_duration_seconds_bucket", index);
    buffer_printf(out, ",le=\"+Inf\"} %" PRIu64 "\n", total);
    begin_sample(out, "splined_request_duration_seconds_sum", index);
    buffer_printf(out, "} %.6f\n", (double)route->microseconds / 1e6);
    begin_sample(out, "splined_request_duration_seconds_count", index);
    buffer_printf(out, "} %" PRIu64 "\n", total);
}

static void write_single(buffer *out, const char *name, const char *type, const char *help,
                         uint64_t value) {
    write_heading(out, name, type, help);
    buffer_printf(out, "%s %" PRIu64 "\n", name, value);
}

static void write_traffic(const route_metrics *metrics, buffer *out) {
    uint64_t bytes_in = 0, bytes_out = 0, cut_short = 0;
    write_heading(out, "splined_request_duration_seconds", "histogram",
                  "From the request's headers to the reply's last byte.");
    for (size_t index = 0; index <= api_route_count(); index++) {
        write_histogram(&metrics[index], index, out);
        bytes_in += metrics[index].bytes_in;
        bytes_out += metrics[index].bytes_out;
        cut_short += metrics[index].cut_short;
    }
    write_single(out, "splined_received_bytes_total", "counter", "Request bodies.", bytes_in);
    write_single(out, "splined_sent_bytes_total", "counter", "Reply bodies.", bytes_out);
    write_single(out, "splined_replies_cut_short_total", "counter",
                 "Replies that began and did not finish.", cut_short);
    write_single(out, "splined_log_dropped_lines_total", "counter",
                 "Log lines dropped because standard error was not read.", log_dropped_lines());
}

static void write_load(runtime *server, buffer *out) {
    slots_usage jobs = slots_read_usage(&server->jobs);
    write_single(out, "splined_connections", "gauge", "Open connections.", server->clients.count);
    write_single(out, "splined_requests_in_flight", "gauge", "Requests under way, this one too.",
                 server->in_flight);
    write_single(out, "splined_jobs_running", "gauge", "Job slots in use.", jobs.in_use);
    write_single(out, "splined_jobs_waiting", "gauge", "Requests that wait for a job slot.",
                 jobs.waiting);
    write_single(out, "splined_jobs_limit", "gauge", "--max-jobs.", server->options.max_jobs);
    write_single(out, "splined_threads", "gauge", "Threads that compute.", spl_thread_count());
    write_single(out, "splined_memory_limit_bytes", "gauge", "--memory.", server->options.memory);
    write_single(out, "process_resident_memory_bytes", "gauge", "RAM that the process holds.",
                 machine_resident_bytes());
}

static void write_store(spl_store_stats store, buffer *out) {
    write_single(out, "splined_store_memory_hits_total", "counter", "Models found in memory.",
                 store.memory_hits);
    write_single(out, "splined_store_disk_loads_total", "counter", "Models loaded from disk.",
                 store.disk_loads);
    write_single(out, "splined_store_builds_total", "counter", "New jobs built.", store.builds);
    write_single(out, "splined_store_rebuilds_total", "counter",
                 "Stored jobs built again, their coefficients being lost.", store.rebuilds);
    write_single(out, "splined_store_evictions_total", "counter", "Evictions to make room.",
                 store.evictions);
    write_single(out, "splined_store_models", "gauge", "Models in memory.", store.models_in_memory);
    write_single(out, "splined_store_model_bytes", "gauge", "Memory that models hold.",
                 store.model_bytes);
    write_single(out, "splined_store_reserved_bytes", "gauge", "Memory admitted to requests.",
                 store.reserved_bytes);
    write_single(out, "splined_store_cache_bytes", "gauge", "Coefficients cached on disk.",
                 store.cache_bytes);
}

void metrics_write(runtime *server, buffer *out) {
    write_heading(out, "splined_build_info", "gauge", "The version.");
    buffer_text(out, "splined_build_info{version=\"" SPL_VERSION "\"} 1\n");
    write_requests(server->metrics, out);
    write_traffic(server->metrics, out);
    write_load(server, out);
    write_store(spl_store_statistics(server->store), out);
}
