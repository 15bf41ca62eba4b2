#include "server/daemon.h"

#include <microhttpd.h>
#include <netdb.h>
#include <poll.h>
#include <string.h>

#include "engine/base/memory.h"
#include "server/exchange.h"
#include "server/log.h"
#include "server/reply_headers.h"

enum {
    // Bounds the URL with the headers, and the pieces of uploads and chunked replies. The library
    // clears it for every request, so more of it slows small requests and less slows large ones.
    CONNECTION_BYTES = 64 << 10,
    // The pieces of a reply whose length is known.
    BLOCK_BYTES = 256 << 10,
    SEND_MILLISECONDS = 1000,
};

typedef struct {
    client peer;
    char address[INET6_ADDRSTRLEN];
    bool surplus;
    bool answered_early; // before the end of the request
    bool answered_directly;
    buffer target; // of the latest request
    exchange call;
} connection;

static void open_or_close(void *context, struct MHD_Connection *link, void **slot,
                          enum MHD_ConnectionNotificationCode event) {
    runtime *server = context;
    connection *self = *slot;
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) {
        if (self) {
            clients_remove(&server->clients, &self->peer);
            buffer_free(&self->target);
            spl_free(self);
        }
        return;
    }
    *slot = self = spl_alloc_zero(1, sizeof *self);
    if (self) {
        getnameinfo(MHD_get_connection_info(link, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr,
                    sizeof(struct sockaddr_in6), self->address, sizeof self->address, NULL, 0,
                    NI_NUMERICHOST);
        self->surplus = server->clients.count >= server->options.max_connections;
        clients_add(&server->clients, &self->peer,
                    MHD_get_connection_info(link, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd);
    }
}

static connection *connection_of(struct MHD_Connection *link) {
    return MHD_get_connection_info(link, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

// Only this hook sees the target as it was sent. The request must not begin here: if the library
// refuses what follows, it does not always report the end.
static void *keep_target(void *context, const char *target, struct MHD_Connection *link) {
    (void)context;
    connection *self = connection_of(link);
    if (self) {
        self->target.size = 0;
        buffer_text(&self->target, target ? target : "");
        buffer_append(&self->target, "", 1);
    }
    return NULL;
}

static size_t leave_escaped(void *context, struct MHD_Connection *link, char *text) {
    (void)context, (void)link;
    return strlen(text);
}

static enum MHD_Result take_header(void *headers, enum MHD_ValueKind kind, const char *name,
                                   const char *value) {
    (void)kind;
    headers_add(headers, name, value ? value : "");
    return MHD_YES;
}

static ssize_t read_body(void *call, uint64_t position, char *to, size_t room) {
    (void)position;
    size_t size = 0;
    if (!exchange_read(call, to, room, &size)) {
        return MHD_CONTENT_READER_END_WITH_ERROR;
    }
    return size > 0 ? (ssize_t)size : MHD_CONTENT_READER_END_OF_STREAM;
}

static struct MHD_Response *create_response(exchange *call) {
    uint64_t length = outflow_length(&call->out);
    if (!call->reply.stream && length != API_UNKNOWN_LENGTH) {
        call->bytes_out = exchange_is_head(call) ? 0 : length;
        return MHD_create_response_from_buffer(length, call->reply.body.data,
                                               MHD_RESPMEM_PERSISTENT);
    }
    if (length != API_UNKNOWN_LENGTH) {
        return MHD_create_response_from_callback(length, BLOCK_BYTES, read_body, call, NULL);
    }
    // A chunked reply goes through the connection's memory, and leaves its block unused.
    struct MHD_Response *response =
        MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, 1024, read_body, call, NULL);
    if (response && exchange_is_head(call)) { // or version 0.9.75 sends a stray last chunk
        MHD_set_response_options(response, MHD_RF_HTTP_1_0_COMPATIBLE_STRICT, MHD_RO_END);
    }
    return response;
}

typedef struct {
    struct MHD_Response *response;
    bool failed;
} response_draft;

static void add_to_response(void *context, const char *name, const char *value) {
    response_draft *draft = context;
    draft->failed |= MHD_add_response_header(draft->response, name, value) != MHD_YES;
}

static enum MHD_Result answer(exchange *call, struct MHD_Connection *link) {
    exchange_answer(call);
    response_draft draft = {.response = create_response(call)};
    if (!draft.response) {
        return MHD_NO;
    }
    reply_headers_write(call, (header_sink){add_to_response, &draft});
    enum MHD_Result queued =
        draft.failed ? MHD_NO : MHD_queue_response(link, call->reply.status, draft.response);
    MHD_destroy_response(draft.response);
    return queued;
}

static void add_to_text(void *text, const char *name, const char *value) {
    buffer_printf(text, "%s: %s\r\n", name, value);
}

// The library cannot reply in mid-upload, and a chunked upload may never end.
static bool answer_directly(exchange *call) {
    exchange_answer(call);
    const api_reply *reply = &call->reply;
    buffer text = {0};
    buffer_printf(&text, "HTTP/1.1 %u %s\r\n", reply->status,
                  MHD_get_reason_phrase_for(reply->status));
    reply_headers_write(call, (header_sink){add_to_text, &text});
    buffer_printf(&text, "Content-Length: %zu\r\n\r\n", reply->body.size);
    buffer_append(&text, reply->body.data, reply->body.size);
    struct pollfd output = {.fd = call->peer->socket, .events = POLLOUT};
    bool sent = !text.failed && poll(&output, 1, SEND_MILLISECONDS) == 1 &&
                send(output.fd, text.data, text.size, MSG_NOSIGNAL) == (ssize_t)text.size;
    call->bytes_out = sent ? reply->body.size : 0;
    buffer_free(&text);
    return sent;
}

static enum MHD_Result begin_request(runtime *server, struct MHD_Connection *link,
                                     const char *method, const char *version, void **state) {
    connection *self = connection_of(link);
    if (!self || self->target.failed) {
        return MHD_NO;
    }
    *state = self;
    exchange *call = &self->call;
    *call = (exchange){.server = server,
                       .peer = &self->peer,
                       .address = self->address,
                       .surplus = self->surplus,
                       .target_text = self->target.data,
                       .http_1_0 = strcmp(version, MHD_HTTP_VERSION_1_0) == 0};
    memcpy(call->method, method, strnlen(method, sizeof call->method - 1));
    MHD_get_connection_values(link, MHD_HEADER_KIND, take_header, &call->headers);
    // A reply at this point closes the connection, so one that can wait does.
    if (exchange_begin(call) ||
        !(call->closes || call->framing.chunked || call->framing.length > 0)) {
        return MHD_YES;
    }
    self->answered_early = call->closes = true;
    return answer(call, link);
}

// Called once with the headers, once for each piece of the body, and once at its end.
static enum MHD_Result advance(void *server, struct MHD_Connection *link, const char *path,
                               const char *method, const char *version, const char *piece,
                               size_t *piece_size, void **state) {
    (void)path;
    connection *self = *state;
    if (!self) {
        return begin_request(server, link, method, version, state);
    }
    exchange *call = &self->call;
    if (*piece_size == 0) {
        return answer(call, link);
    }
    if (exchange_receive(call, piece, *piece_size)) {
        *piece_size = 0;
        return MHD_YES;
    }
    self->answered_early = call->closes = true;
    self->answered_directly = answer_directly(call);
    return MHD_NO;
}

static void end_request(void *context, struct MHD_Connection *link, void **state,
                        enum MHD_RequestTerminationCode how) {
    (void)link;
    const runtime *server = context;
    connection *self = *state;
    *state = NULL;
    if (!self) {
        return;
    }
    bool delivered = how == MHD_REQUEST_TERMINATED_COMPLETED_OK || self->answered_directly;
    exchange_end(&self->call, delivered);
    if (delivered && self->answered_early) {
        client_linger(&self->peer, server->options.client_timeout);
    }
}

__attribute__((format(printf, 2, 0))) static void log_library(void *context, const char *format,
                                                              va_list arguments) {
    (void)context;
    char text[256];
    vsnprintf(text, sizeof text, format, arguments);
    text[strcspn(text, "\n")] = '\0';
    log_event(LOG_DEBUG, "libmicrohttpd", text);
}

http_daemon *daemon_start(runtime *server, int listening_socket) {
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_INTERNAL_POLLING_THREAD |
                     MHD_USE_POLL | MHD_USE_ITC | MHD_USE_ERROR_LOG;
    unsigned connections = (unsigned)server->options.max_connections + SURPLUS_CONNECTIONS;
    // clang-format off
    return MHD_start_daemon(flags, 0, NULL, NULL, advance, server,
                            MHD_OPTION_EXTERNAL_LOGGER, log_library, NULL,
                            MHD_OPTION_LISTEN_SOCKET, listening_socket,
                            MHD_OPTION_CONNECTION_LIMIT, connections,
                            MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_BYTES,
                            MHD_OPTION_NOTIFY_CONNECTION, open_or_close, server,
                            MHD_OPTION_URI_LOG_CALLBACK, keep_target, NULL,
                            MHD_OPTION_UNESCAPE_CALLBACK, leave_escaped, NULL,
                            MHD_OPTION_NOTIFY_COMPLETED, end_request, server,
                            MHD_OPTION_END);
    // clang-format on
}

void daemon_stop_listening(http_daemon *daemon) {
    // Without the shutdown, newcomers would connect and then hang.
    shutdown(MHD_quiesce_daemon(daemon), SHUT_RDWR);
}

void daemon_stop(http_daemon *daemon) {
    MHD_stop_daemon(daemon);
}
