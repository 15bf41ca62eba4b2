// For tests of the server itself: raw connections, metrics, and a surface to ask about.
#ifndef SPLINED_TESTS_HTTP_WIRE_H
#define SPLINED_TESTS_HTTP_WIRE_H

#include "tests/http/harness.h"

// The plane z = 1 + x + 2 y over the unit square.
#define PLANE_CSV "x,y,z\n0,0,1\n1,0,2\n0,1,3\n1,1,4\n"
#define PLANE "/v1/surfaces/plane"
// Far more than the kernel's buffers hold, so a client that does not read keeps it running.
#define ENDLESS_GRID PLANE "/grid?nx=4000&ny=1000000&format=f64"

// Starts a service that holds PLANE.
service *plane_service(const char *const *flags);
int plane_setup(void **state);

// A connection on which `text` has been sent. Reads and writes give up after a long wait.
int wire_open(const service *server, const char *text);
// A keep-alive GET whose reply has begun to arrive and is left unread.
int wire_start_get(const service *server, const char *path);
// False if the connection is broken.
bool wire_write(int connection, const void *bytes, size_t size);
// These return text that lasts until the next call: up to and with `ending`, or until the end.
const char *wire_read_until(int connection, const char *ending);
const char *wire_read_to_end(int connection);
// Reads until the end, closes the connection and returns the number of bytes.
size_t wire_discard(int connection);
// Opens, sends, reads to the end and closes.
const char *wire_exchange(const service *server, const char *text);

void pause_seconds(double seconds);

// The value of a sample such as splined_jobs_running, with its labels if it has any; 0 if absent.
double metric(service *server, const char *sample);
// These fail the test after a long wait.
void await_metric(service *server, const char *sample, double value);
void await_log(const service *server, const char *part);

#endif
