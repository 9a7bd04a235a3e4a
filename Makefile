# `make` builds the commands into build/bin. `make help` lists the other targets.
MAKEFLAGS += --no-builtin-rules --no-print-directory
.SUFFIXES:
.DELETE_ON_ERROR:
.SECONDARY:

BUILD ?= build
CFLAGS ?= -O2 -g
JOBS ?= $(shell getconf _NPROCESSORS_ONLN)
WARNINGS = -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(WERROR)
LANGUAGE = -std=c11 -D_POSIX_C_SOURCE=200809L -D_XOPEN_SOURCE=700 -I. -I$(BUILD)/gen \
           $(shell pkg-config --cflags json-c 2>/dev/null)
COMPILE = $(CC) $(LANGUAGE) $(CPPFLAGS) $(CFLAGS) $(SANITIZE) -fPIC -fno-semantic-interposition \
          -pthread -MMD -MP
LINK = $(CC) $(CFLAGS) $(SANITIZE) $(LDFLAGS) -pthread
LIBS = $(shell pkg-config --libs json-c 2>/dev/null || echo -ljson-c) $(SAT_LIBS) -lm -ldl

# CaDiCaL is used if it can be linked. `make SAT_LIBS=` does without.
SAT_LIBS := $(shell echo 'void (*f)(void) = (void (*)(void))ccadical_set_learn;' | \
    $(CC) $(CPPFLAGS) $(LDFLAGS) -include ccadical.h -shared -fPIC -x c - -lcadical -lstdc++ \
    -o /dev/null 2>/dev/null && echo -lcadical -lstdc++)
SAT_FLAGS = $(if $(SAT_LIBS),-DCV_HAS_CADICAL)
LINT_INCLUDES += $(SAT_FLAGS)

sources = $(sort $(shell find $(1) -name node_modules -prune -o -name '$(2)' -print))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))

LIBRARY_SOURCES := $(call sources,vm asm compiler check api,*.c)
CLI_SOURCES := $(call sources,tools/cli,*.c)
TEST_SOURCES := $(call sources,tests,*.c)
GRAMMARS := $(call sources,asm compiler,*.y)
LEXERS := $(call sources,asm compiler,*.l)
BUILT_IN := $(call sources,programs/lib,*.cas)

PARSER_HEADERS := $(GRAMMARS:%.y=$(BUILD)/gen/%.tab.h)
GENERATED := $(GRAMMARS:%.y=$(BUILD)/gen/%.tab.c) $(LEXERS:%.l=$(BUILD)/gen/%.lex.c) \
             $(BUILD)/gen/built_in.c $(BUILD)/gen/native_headers.c
COMMANDS := $(patsubst tools/%.c,$(BUILD)/bin/%,$(wildcard tools/cat*.c))
LIBRARY := $(BUILD)/lib/libcatvm.a
CLI := $(BUILD)/lib/libcli.a

.PHONY: always all help demo test check check-asan check-tsan lint format clean
all: $(COMMANDS) ## build the commands

help: ## list the targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1\t\2/p' $(filter-out %.d,$(MAKEFILE_LIST)) | expand -t 18

demo: ## install what is missing, build, and audit a catalytic algorithm
	@tools/deps build
	@tools/deps sat || echo "Going on without CaDiCaL, which proofs of some circuits need"
	@$(MAKE) -s -j$(JOBS) all
	@tools/dev/demo $(BUILD)

test: ## install what is missing, then run every test, plainly and under sanitizers
	@tools/deps test
	@$(MAKE) -s -j$(JOBS) check
	@$(MAKE) -s -j$(JOBS) check-python
	@$(MAKE) -s -j$(JOBS) check-asan

# Fresh pages and long stack traces take most of AddressSanitizer's time.
QUICK_ASAN = quarantine_size_mb=16:malloc_context_size=4
check: all $(BUILD)/tests ## run the tests once; ONLY='suite/*' picks some
	CATVM_BIN=$(abspath $(BUILD)/bin) XDG_CACHE_HOME=$(abspath $(BUILD)/cache) \
	    ASAN_OPTIONS=abort_on_error=1:allocator_may_return_null=1:$(QUICK_ASAN) \
	    timeout 900 $(BUILD)/tests -j$(JOBS) $(if $(ONLY),--filter '$(ONLY)')

check-asan: ## the same under AddressSanitizer and UndefinedBehaviorSanitizer
	@$(MAKE) check BUILD=$(BUILD)/asan CFLAGS='-O1 -g1' \
	    SANITIZE='-fsanitize=address,undefined -fno-sanitize-recover=all'

# Only the commands are instrumented: Criterion cannot map its arena under ThreadSanitizer.
check-tsan: $(BUILD)/tests ## the checker's tests under ThreadSanitizer
	@$(MAKE) all BUILD=$(BUILD)/tsan CFLAGS='-O1 -g1' SANITIZE=-fsanitize=thread
	CATVM_BIN=$(abspath $(BUILD)/tsan/bin) TSAN_OPTIONS=halt_on_error=1 \
	    timeout 900 $(BUILD)/tests -j$(JOBS) --filter 'catcheck/*'

HAND_WRITTEN = $(call sources,vm asm compiler check api tools tests,*.[ch])
lint: $(PARSER_HEADERS) ## run the linters, and check the direction of includes
	clang-format --dry-run --Werror $(HAND_WRITTEN)
	tools/dev/check-layers
	shellcheck --severity=warning $$(grep -rlE --exclude-dir=node_modules '^#!.*sh$$' tools tests .ci)
	flake8 --max-line-length=100 --extend-exclude=node_modules tools tests/python setup.py
	mypy --strict --cache-dir=$(BUILD)/mypy tools setup.py
	printf '%s\n' $(filter %.c,$(HAND_WRITTEN)) | xargs -P$(JOBS) -n4 \
	    sh -c 'clang-tidy --quiet "$$@" -- $(LANGUAGE) $(LINT_INCLUDES) -fno-caret-diagnostics' sh

format: ## lay out the C sources
	clang-format -i $(HAND_WRITTEN)

clean: ## remove everything built
	rm -rf $(BUILD)

$(LIBRARY): $(call objects,$(LIBRARY_SOURCES)) $(GENERATED:.c=.o)
$(CLI): $(call objects,$(CLI_SOURCES))
$(LIBRARY) $(CLI):
	@mkdir -p $(@D)
	rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/bin/%: $(BUILD)/obj/tools/%.o $(CLI) $(LIBRARY)
	@mkdir -p $(@D)
	$(LINK) -o $@ $^ $(LIBS)

$(BUILD)/tests: $(call objects,$(TEST_SOURCES)) $(LIBRARY)
	$(LINK) -o $@ $^ $(LIBS) -lcriterion

$(BUILD)/obj/%.o: %.c | $(PARSER_HEADERS)
	@mkdir -p $(@D)
	$(COMPILE) $(WARNINGS) $(TUNING) -c -o $@ $<

$(BUILD)/obj/tests/%.o: WARNINGS = -Wall -Wextra -Wno-missing-field-initializers $(WERROR)

# Without these, gcc merges the handlers' indirect jumps and the branch predictor loses track.
$(BUILD)/obj/vm/run/interp.o: TUNING = $(if $(shell $(CC) --version | grep -i clang),, \
    -fno-gcse -fno-crossjumping -fno-tree-vectorize -fno-tree-loop-distribute-patterns)

# The file changes when CaDiCaL comes or goes, so that the host is built again.
SAT_OBJECTS := $(call objects,api/system/sat.c api/system/system.c)
$(SAT_OBJECTS): TUNING = $(SAT_FLAGS)
$(SAT_OBJECTS): $(BUILD)/gen/sat_libs
$(BUILD)/gen/sat_libs: always
	@mkdir -p $(@D)
	@echo '$(SAT_LIBS)' | cmp -s - $@ || echo '$(SAT_LIBS)' >$@

$(BUILD)/gen/%.o: $(BUILD)/gen/%.c | $(PARSER_HEADERS)
	$(COMPILE) -c -o $@ $<

$(BUILD)/gen/%.tab.c $(BUILD)/gen/%.tab.h: %.y
	@mkdir -p $(@D)
	bison -Wall -Werror -d -o $(BUILD)/gen/$*.tab.c $<

$(BUILD)/gen/%.lex.c: %.l
	@mkdir -p $(@D)
	flex -o $@ $<

$(BUILD)/gen/built_in.c: tools/dev/embed $(BUILT_IN)
	@mkdir -p $(@D)
	tools/dev/embed cv_built_in_files $(BUILT_IN) >$@

$(BUILD)/gen/native_headers.c: tools/dev/embed vm/base/arith.h vm/run/native/abi.h vm/run/native/support.h
	@mkdir -p $(@D)
	tools/dev/embed cv_native_headers $(filter %.h,$^) >$@

-include $(wildcard tests/cases/rules.mk tools/*/rules.mk tools/dev/*/rules.mk)
-include $(shell find $(BUILD)/obj $(BUILD)/gen -name '*.d' 2>/dev/null)
