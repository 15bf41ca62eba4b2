// Usage: delaunay FILE THREADS [validate]
// Triangulates a file of little-endian float64 x, y pairs and prints "SECONDS TRIANGLES", the best
// of three runs. With "validate" it times taking those triangles back as a caller's mesh.
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "engine/mesh/mesh.h"

static _Noreturn void quit(const char *reason) {
    fprintf(stderr, "delaunay: %s\n", reason);
    exit(EXIT_FAILURE);
}

static void *allocate(size_t bytes) {
    void *block = calloc(1, bytes + 1);
    if (!block) {
        quit("out of memory");
    }
    return block;
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static double *read_points(const char *path, size_t *count) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END) != 0) {
        quit("cannot open the file");
    }
    *count = (size_t)ftell(file) / (2 * sizeof(double));
    double *xy = allocate(*count * 2 * sizeof *xy);
    if (fseek(file, 0, SEEK_SET) != 0 || fread(xy, 2 * sizeof *xy, *count, file) != *count) {
        quit("cannot read the file");
    }
    fclose(file);
    return xy;
}

// Leaves the last run's result in *mesh.
static double best_of_three(const spl_surface_job *job, spl_mesh *mesh) {
    spl_mesh_request request = {.job = job, .xy = job->vertices};
    for (size_t i = 0; i < 2 * job->vertex_count; i++) {
        request.rounding = fmax(request.rounding, DBL_EPSILON * fabs(job->vertices[i]));
    }
    uint32_t *mesh_vertex = allocate(job->vertex_count * sizeof *mesh_vertex);
    double best = INFINITY;
    for (int run = 0; run < 3; run++) {
        spl_mesh_free(mesh);
        spl_warnings warnings = {0};
        spl_error error;
        double start = now();
        if (spl_mesh_build(&request, mesh, mesh_vertex, &warnings, &error) != SPL_OK) {
            quit(error.detail);
        }
        best = fmin(best, now() - start);
    }
    free(mesh_vertex);
    return best;
}

int main(int argc, char **argv) {
    if (argc < 3) {
        quit("usage: delaunay FILE THREADS [validate]");
    }
    spl_error error;
    if (spl_threads_start(strtoul(argv[2], NULL, 10), &error) != SPL_OK) {
        quit(error.detail);
    }
    spl_surface_job job = {0};
    double *xy = read_points(argv[1], &job.vertex_count);
    job.vertices = xy;
    spl_mesh mesh = {0};
    double seconds = best_of_three(&job, &mesh);
    if (argc > 3) {
        uint32_t *triangles = allocate(3 * mesh.triangle_count * sizeof *triangles);
        for (size_t edge = 0; edge < 3 * mesh.triangle_count; edge++) {
            triangles[edge] = mesh.job_vertex[mesh.corners[edge]];
        }
        job.triangles = triangles;
        job.triangle_count = mesh.triangle_count;
        seconds = best_of_three(&job, &mesh);
        free(triangles);
    }
    printf("%.6f %zu\n", seconds, mesh.triangle_count);
    spl_mesh_free(&mesh);
    free(xy);
    spl_threads_stop();
    return EXIT_SUCCESS;
}
