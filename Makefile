# make        builds build/splined
# make run    installs missing packages, builds and starts the service (flags in ARGS)
# make test   installs missing packages and runs the tests
# docs/development.md lists the other targets.

comma := ,
# SANITIZE=address,undefined or SANITIZE=thread builds in a folder of its own.
BUILD ?= build$(if $(SANITIZE),/$(subst $(comma),-,$(SANITIZE)))
CFLAGS ?= $(if $(SANITIZE),-O1,-O2) -g
PYTHON ?= /usr/bin/python3
JOBS := $(shell nproc)
SUBMAKE = $(MAKE) --no-print-directory -j$(JOBS)

# Contraction would break the exact predicates and make results depend on the processor.
PROJECT_FLAGS := -I. -D_GNU_SOURCE -pthread -fPIC -fno-semantic-interposition -ffp-contract=off \
	-fno-math-errno -Wall -Wextra -Wconversion -Wshadow $(if $(WERROR),-Werror)
SANITIZE_FLAGS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
DRAGONBOX_FLAGS = $(addprefix -isystem ,$(wildcard /usr/include/dragonbox-*))
AVX2_FLAGS := $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),-mavx2)
LIBS := -lmicrohttpd -lcjson -lsqlite3 -lcrypto -lxxhash -lpng -lz -lm -pthread
LINK = $(CC) $(CFLAGS) $(SANITIZE_FLAGS) $(LDFLAGS) -o $@ $^

sources = $(sort $(shell find $(1) -name '*.c' -o -name '*.cpp'))
objects = $(patsubst %,$(BUILD)/obj/%.o,$(basename $(1)))

ENGINE_OBJECTS := $(call objects,$(filter-out engine/store/%,$(call sources,engine)))
SERVICE_OBJECTS := $(call objects,$(filter-out server/main.c,$(call sources,engine/store api server)))
ARCHIVES := $(BUILD)/service.a $(BUILD)/libsplined.a
EMBEDDED_FILES := $(wildcard migrations/*.sql api/openapi.yaml api/examples/* server/web/*.*)

.PHONY: all run clean
.SECONDARY:
.DELETE_ON_ERROR:

all: $(BUILD)/splined $(BUILD)/libsplined.a

run:
	@deploy/install-packages build
	@$(SUBMAKE) all
	$(BUILD)/splined $(ARGS)

clean:
	rm -rf build

$(BUILD)/splined: $(BUILD)/obj/server/main.o $(ARCHIVES)
	$(LINK) $(LIBS)

$(BUILD)/libsplined.a: $(ENGINE_OBJECTS)
$(BUILD)/service.a: $(SERVICE_OBJECTS)
$(BUILD)/%.a:
	@rm -f $@
	@$(AR) rcs $@ $^

$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(CC) -std=c11 $(PROJECT_FLAGS) $(SANITIZE_FLAGS) $(CPPFLAGS) $(CFLAGS) \
		$(if $(filter %_avx2.c,$<),$(AVX2_FLAGS)) -MMD -MP -c -o $@ $<

$(BUILD)/obj/%.o: %.cpp
	@mkdir -p $(@D)
	@echo "CXX $<"
	@$(CXX) -std=c++17 -fno-exceptions -fno-rtti $(PROJECT_FLAGS) $(DRAGONBOX_FLAGS) \
		$(SANITIZE_FLAGS) $(CPPFLAGS) $(CFLAGS) -MMD -MP -c -o $@ $<

$(filter %/embedded.o,$(SERVICE_OBJECTS)): $(EMBEDDED_FILES)

include $(wildcard tests/*.mk tests/*/*.mk deploy/*.mk docs/*.mk)
-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
