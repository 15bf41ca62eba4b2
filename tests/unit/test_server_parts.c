// What a test over HTTP cannot arrange: streams that misbehave, and allocations that fail.
#include <string.h>

#include "engine/base/memory.h"
#include "server/exchange.h"
#include "server/metrics.h"
#include "tests/support/check.h"

// Gives `pieces` pieces of 1000 bytes, then ends or fails.
typedef struct {
    api_stream stream;
    size_t pieces;
    bool fails;
} scripted_stream;

static spl_status scripted_next(api_stream *stream, const char **bytes, size_t *size,
                                spl_error *error) {
    static const char piece[1000] = "piece";
    scripted_stream *script = (scripted_stream *)stream;
    if (script->pieces == 0 && script->fails) {
        return SPL_FAIL_MEMORY(error);
    }
    *bytes = piece;
    *size = script->pieces > 0 ? sizeof piece : 0;
    script->pieces -= script->pieces > 0;
    return SPL_OK;
}

static void scripted_close(api_stream *stream) {
    (void)stream;
}

static spl_status play(size_t pieces, bool fails, uint64_t length, bool compress, size_t *total) {
    scripted_stream script = {{scripted_next, scripted_close, length}, pieces, fails};
    api_reply reply = {.stream = &script.stream};
    outflow out = {.reply = &reply};
    spl_error error;
    spl_status status = outflow_read_ahead(&out, 2500, NULL, &error);
    if (status == SPL_OK && compress) {
        status = outflow_compress(&out, &error);
    }
    *total = 0;
    for (size_t size = 1; status == SPL_OK && size > 0; *total += status == SPL_OK ? size : 0) {
        char room[7];
        status = outflow_read(&out, room, sizeof room, &size, &error);
    }
    outflow_reset(&out);
    api_reply_free(&reply);
    return status;
}

static void a_stream_that_fails_or_breaks_its_length_never_ends_well(void **state) {
    (void)state;
    size_t total;
    for (size_t pieces = 1; pieces < 6; pieces++) {
        assert_int_equal(play(pieces, false, API_UNKNOWN_LENGTH, false, &total), SPL_OK);
        assert_int_equal(total, 1000 * pieces);
        for (int compress = 0; compress < 2; compress++) {
            assert_int_equal(play(pieces, false, 1000 * pieces, compress, &total), SPL_OK);
            assert_int_not_equal(play(pieces, true, API_UNKNOWN_LENGTH, compress, &total), SPL_OK);
            assert_int_not_equal(play(pieces, false, 1000 * pieces + 1, compress, &total), SPL_OK);
            assert_int_not_equal(play(pieces, false, 1000 * pieces - 1, compress, &total), SPL_OK);
        }
    }
}

static spl_status read_tokens(const char *text, token_set *tokens, spl_error *error) {
    FILE *file = fmemopen((char *)text, strlen(text), "r");
    require(file);
    spl_status status = tokens_read(file, tokens, error);
    fclose(file);
    return status;
}

static void token_files_are_read_as_editors_save_them(void **state) {
    (void)state;
    token_set tokens;
    spl_error error;
    assert_ok(read_tokens("\xef\xbb\xbfread-only\taaa # Ann\r\n\r\n# ddd\n read-write bbb\nccc=",
                          &tokens, &error),
              &error);
    assert_int_equal(tokens_access(&tokens, "aaa", 3), API_READS);
    assert_int_equal(tokens_access(&tokens, "bbb", 3), API_WRITES);
    assert_int_equal(tokens_access(&tokens, "ccc=", 4), API_WRITES);
    assert_int_equal(tokens_access(&tokens, "ddd", 3), API_PUBLIC);
    assert_int_equal(tokens_access(&tokens, "", 0), API_PUBLIC);
    tokens_free(&tokens);
    // None of these may pass as a read-write token.
    static const char *const wrong[] = {"secret\nread-only", "secret\nreadonly secret2",
                                        "secret\nsecret2 read-only", "secret\nread-only:secret2",
                                        "read-only secret\nsecret"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        assert_int_equal(read_tokens(wrong[i], &tokens, &error), SPL_INVALID);
        assert_non_null(strstr(error.detail, "Line 2"));
        assert_null(strstr(error.detail, "secret"));
        tokens_free(&tokens);
    }
}

// A gzipped, chunked upload with a gzipped, streamed reply. Returns its status, or 0 if the
// connection would be broken off.
static unsigned exchange_once(runtime *server, const char *body, size_t size) {
    client peer = {0};
    char target[] = "/v1/grid?nx=60&ny=60&format=csv";
    exchange call = {.server = server, .peer = &peer, .method = "POST", .target_text = target};
    call.headers = (request_headers){
        .transfer_encoding = "chunked", .content_encoding = "gzip", .accept_encoding = "gzip"};
    if (exchange_begin(&call)) {
        exchange_receive(&call, body, size);
    }
    exchange_answer(&call);
    bool sound = true;
    for (size_t got = 1; sound && got > 0;) {
        char room[4096];
        sound = exchange_read(&call, room, sizeof room, &got);
    }
    unsigned status = sound ? call.reply.status : 0;
    exchange_end(&call, sound);
    return status;
}

static void each_failed_allocation_gives_back_the_slot_and_the_memory(void **state) {
    (void)state;
    static const char sites[] = "0 0 1\n1 0 2\n0 1 3\n1 1 5\n";
    char packed[128], directory[] = "/tmp/splined-test-XXXXXX", path[64];
    z_stream zlib = {.next_in = (const Bytef *)sites,
                     .avail_in = sizeof sites - 1,
                     .next_out = (Bytef *)packed,
                     .avail_out = sizeof packed};
    require(deflateInit2(&zlib, 1, Z_DEFLATED, GZIP_WINDOW_BITS, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    require(deflate(&zlib, Z_FINISH) == Z_STREAM_END && deflateEnd(&zlib) == Z_OK);

    static runtime server = {.jobs = {.lock = PTHREAD_MUTEX_INITIALIZER, .limit = 1}};
    server.options.limits = API_DEFAULT_LIMITS;
    server.metrics = metrics_create();
    require(mkdtemp(directory));
    snprintf(path, sizeof path, "%s/db", directory);
    spl_error error;
    spl_store_config config = {.path = path, .memory_bytes = 1 << 30};
    assert_ok(spl_store_open(&config, &server.store, &error), &error);
    size_t nth = 0;
    for (bool failed = true; failed;) {
        spl_fail_allocation(++nth);
        unsigned status = exchange_once(&server, packed, zlib.total_out);
        failed = spl_allocations_until_failure() == 0;
        assert_true(status == 200 || (failed && (status == 503 || status == 0)));
        assert_int_equal(server.in_flight, 0);
        assert_int_equal(slots_read_usage(&server.jobs).in_use, 0);
        assert_int_equal(spl_store_statistics(server.store).reserved_bytes, 0);
    }
    spl_fail_allocation(0);
    assert_true(nth > 20);
    spl_store_close(server.store);
    spl_free(server.metrics);
    snprintf(path, sizeof path, "rm -r %s", directory);
    assert_int_equal(system(path), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stream_that_fails_or_breaks_its_length_never_ends_well),
        cmocka_unit_test(token_files_are_read_as_editors_save_them),
        cmocka_unit_test(each_failed_allocation_gives_back_the_slot_and_the_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
