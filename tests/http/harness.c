// The harness's side that sends requests and examines replies.
#include "tests/http/harness.h"

#include <pthread.h>
#include <stdio.h>
#include <strings.h>

enum { MAX_PARSED_BYTES = 4 << 20, REQUEST_SECONDS = 120 };

// Guards the lists of replies, and cJSON's global error record.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void configure(CURL *curl, const http_request *request) {
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)REQUEST_SECONDS);
    curl_easy_setopt(curl, CURLOPT_REQUEST_TARGET, request->path);
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, request->method);
    if (request->method && strcmp(request->method, "HEAD") == 0) {
        curl_easy_setopt(curl, CURLOPT_NOBODY, 1L);
    }
    if (request->http_1_0) {
        curl_easy_setopt(curl, CURLOPT_HTTP_VERSION, (long)CURL_HTTP_VERSION_1_0);
    }
    if (request->body) {
        size_t size = request->size ? request->size : strlen(request->body);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)size);
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, request->body);
    }
}

static void transfer(const service *server, const http_request *request, http_reply *reply) {
    CURL *curl = request->connection ? request->connection : curl_easy_init();
    FILE *body = open_memstream(&reply->body, &reply->size);
    FILE *headers = open_memstream(&reply->headers, &reply->headers_size);
    require(curl && body && headers);
    struct curl_slist *sent = NULL;
    for (const char *const *header = request->headers; header && *header; header++) {
        sent = curl_slist_append(sent, *header);
    }
    configure(curl, request);
    curl_easy_setopt(curl, CURLOPT_URL, server->url);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, sent);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, body);
    curl_easy_setopt(curl, CURLOPT_HEADERDATA, headers);
    reply->result = curl_easy_perform(curl);
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &reply->status);
    (request->connection ? curl_easy_reset : curl_easy_cleanup)(curl);
    curl_slist_free_all(sent);
    require(fclose(body) == 0 && fclose(headers) == 0);
}

http_reply *http_send(service *server, http_request request) {
    http_reply *reply = calloc(1, sizeof *reply);
    require(reply);
    transfer(server, &request, reply);
    for (size_t i = 0; i < reply->headers_size; i++) {
        if (reply->headers[i] == '\r' || reply->headers[i] == '\n') {
            reply->headers[i] = '\0';
        }
    }
    const char *type = http_header(reply, "Content-Type");
    pthread_mutex_lock(&lock);
    if (type && strstr(type, "json") && reply->size < MAX_PARSED_BYTES) {
        reply->json = cJSON_ParseWithLengthOpts(reply->body, reply->size + 1, NULL, true);
    }
    reply->next = server->replies;
    server->replies = reply;
    pthread_mutex_unlock(&lock);
    if (reply->result != CURLE_OK && !request.may_fail) {
        char *log = service_log(server);
        size_t size = strlen(log);
        fprintf(stderr, "%s\n", log + (size > 8000 ? size - 8000 : 0));
        free(log);
        fail_msg("%s: %s", request.path, curl_easy_strerror(reply->result));
    }
    return reply;
}

static http_reply *send_to(service *server, http_request request, const char *format,
                           va_list arguments) {
    char path[4096];
    require(vsnprintf(path, sizeof path, format, arguments) < (int)sizeof path);
    request.path = path;
    return http_send(server, request);
}

http_reply *http_get(service *server, const char *path, ...) {
    va_list arguments;
    va_start(arguments, path);
    http_reply *reply = send_to(server, (http_request){0}, path, arguments);
    va_end(arguments);
    return reply;
}

http_reply *http_delete(service *server, const char *path, ...) {
    va_list arguments;
    va_start(arguments, path);
    http_reply *reply = send_to(server, (http_request){.method = "DELETE"}, path, arguments);
    va_end(arguments);
    return reply;
}

http_reply *http_post(service *server, const char *text, const char *path, ...) {
    va_list arguments;
    va_start(arguments, path);
    http_reply *reply = send_to(server, (http_request){.body = text}, path, arguments);
    va_end(arguments);
    return reply;
}

void http_free(service *server, http_reply *reply) {
    pthread_mutex_lock(&lock);
    http_reply **link = &server->replies;
    while (*link != reply) {
        link = &(*link)->next;
    }
    *link = reply->next;
    pthread_mutex_unlock(&lock);
    cJSON_Delete(reply->json);
    free(reply->body);
    free(reply->headers);
    free(reply);
}

const char *http_header(const http_reply *reply, const char *name) {
    size_t length = strlen(name);
    const char *end = reply->headers + reply->headers_size;
    for (const char *line = reply->headers; line < end; line += strlen(line) + 1) {
        if (strncasecmp(line, name, length) == 0 && line[length] == ':') {
            return line + length + 1 + strspn(line + length + 1, " ");
        }
    }
    return NULL;
}

const cJSON *json_at(const http_reply *reply, const char *path) {
    const cJSON *item = reply->json;
    while (item && *(path += *path == '/')) {
        char step[128];
        size_t length = strcspn(path, "/");
        snprintf(step, sizeof step, "%.*s", (int)length, path);
        item = cJSON_IsArray(item) ? cJSON_GetArrayItem(item, (int)strtol(step, NULL, 10))
                                   : cJSON_GetObjectItemCaseSensitive(item, step);
        path += length;
    }
    return item;
}

static const cJSON *typed_item(const http_reply *reply, const char *path, int types) {
    const cJSON *item = json_at(reply, path);
    if (!item || !(item->type & types)) {
        fail_msg("\"%s\" is absent or of the wrong type in: %.800s", path, reply->body);
        abort();
    }
    return item;
}

double json_number(const http_reply *reply, const char *path) {
    const cJSON *item = typed_item(reply, path, cJSON_Number | cJSON_NULL);
    return cJSON_IsNull(item) ? (double)NAN : item->valuedouble;
}

const char *json_text(const http_reply *reply, const char *path) {
    return typed_item(reply, path, cJSON_String)->valuestring;
}

size_t json_count(const http_reply *reply, const char *path) {
    return (size_t)cJSON_GetArraySize(typed_item(reply, path, cJSON_Array | cJSON_Object));
}

void check_status(const http_reply *reply, long status, const char *file, int line) {
    if (reply->status != status) {
        print_error("The status is %ld, not %ld: %.800s\n", reply->status, status, reply->body);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (!text || !strstr(text, part)) {
        print_error("\"%s\" is not in: %.800s\n", part, text ? text : "(nothing)");
        _fail(file, line);
    }
}

void check_problem(const http_reply *reply, long status, const char *code, const char *file,
                   int line) {
    check_status(reply, status, file, line);
    check_contains(http_header(reply, "Content-Type"), "application/problem+json", file, line);
    if (json_number(reply, "status") != (double)status || !*json_text(reply, "title") ||
        !*json_text(reply, "detail") || !*json_text(reply, "code") ||
        (code && strcmp(json_text(reply, "code"), code) != 0)) {
        print_error("Not a problem with the code %s: %.800s\n", code ? code : "(any)", reply->body);
        _fail(file, line);
    }
}
