// The routes about the process itself, which have no handler in the API's table.
#ifndef SPLINED_SERVER_PAGES_H
#define SPLINED_SERVER_PAGES_H

#include "server/runtime.h"

void pages_answer(runtime *server, const api_route *route, const api_request *request,
                  api_reply *reply);

#endif
