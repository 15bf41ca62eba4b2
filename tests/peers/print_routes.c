// Prints the route table for test_openapi.py: method, path, access and parameters on each line.
#include <stdio.h>

#include "api/api.h"

int main(void) {
    static const char *const ACCESS[] = {
        [API_PUBLIC] = "public", [API_READS] = "read-only", [API_WRITES] = "read-write"};
    for (size_t i = 0; i < api_route_count(); i++) {
        const api_route *route = api_route_at(i);
        printf("%s %s %s", route->method, route->pattern, ACCESS[route->access]);
        for (const char *const *const *list = route->params; *list; list++) {
            for (const char *const *name = *list; *name; name++) {
                printf(" %s", *name);
            }
        }
        printf("\n");
    }
    return 0;
}
