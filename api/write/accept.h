// The Accept header (RFC 9110, section 12.5.1).
#ifndef SPLINED_API_WRITE_ACCEPT_H
#define SPLINED_API_WRITE_ACCEPT_H

// How much the client wants this type: 0 for not at all, and more for a higher q or, at the same q,
// for being named more exactly. Parameters other than q are ignored.
int accept_rank(const char *accept, const char *media_type);

#endif
