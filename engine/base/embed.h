// Embeds a file, named from the project's root, as NUL-terminated text. The Makefile rebuilds every
// source called embedded.c when an embedded file changes.
#ifndef SPLINED_ENGINE_BASE_EMBED_H
#define SPLINED_ENGINE_BASE_EMBED_H

#include <stddef.h>

#define SPL_EMBED(name, path)                                                \
    __asm__(".pushsection .rodata\n" #name ":\n.incbin \"" path "\"\n" #name \
            "_end:\n.byte 0\n.popsection");                                  \
    extern const char(name)[] __attribute__((visibility("hidden")));         \
    extern const char name##_end[] __attribute__((visibility("hidden")))

#define SPL_EMBEDDED_SIZE(name) ((size_t)(name##_end - (name)))

#endif
