// Everything that is decided on a request's headers, before its body is read.
#ifndef SPLINED_SERVER_GATE_H
#define SPLINED_SERVER_GATE_H

#include "server/exchange.h"

// Sets the target, framing, origin and route. False leaves a refusal, or the answer to a preflight.
bool gate_passes(exchange *call);

#endif
