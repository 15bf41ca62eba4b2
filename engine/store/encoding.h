// The stored form of a job, and its id. docs/storage.md specifies both; neither may ever change.
#ifndef SPLINED_ENGINE_STORE_ENCODING_H
#define SPLINED_ENGINE_STORE_ENCODING_H

#include "engine/store/store.h"

// Jobs that mean the same have the same bytes.
typedef struct {
    unsigned char *bytes; // aligned for doubles
    size_t size;
} spl_encoded_job;

// `job` points at one of the other members, and their arrays into the encoded bytes.
typedef struct {
    spl_job job;
    spl_surface_job surface;
    spl_curve_job curve;
} spl_decoded_job;

// SIZE_MAX if it overflows.
size_t spl_job_encoded_size(const spl_job *job);
// Fills encoded->bytes, which has the size given above.
void spl_job_encode(const spl_job *job, const spl_encoded_job *encoded);
// False for bytes that are not a whole job that this version knows.
bool spl_job_decode(const spl_encoded_job *encoded, spl_decoded_job *decoded);

spl_status spl_job_id(const spl_encoded_job *encoded, char id[SPL_ID_LENGTH + 1], spl_error *error);
bool spl_is_id(const char *text);

const char *spl_kind_name(spl_kind kind);

#endif
