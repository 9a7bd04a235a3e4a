SECONDS = 60
FUZZ_OBJECTS := $(call objects,tools/dev/fuzz/targets.c tools/dev/fuzz/exercise.c \
    tools/dev/fuzz/circuits.c)

# Clang does not define __SANITIZE_ADDRESS__, which gives each allocation a block of its own.
.PHONY: fuzz
fuzz: ## fuzz each reader for SECONDS=60; ONLY='cas cat cbc graph json qasm kmx' picks some
	@tools/deps fuzz
	@$(MAKE) -s -j$(JOBS) all
	@$(MAKE) -s -j$(JOBS) $(BUILD)/fuzz/fuzzer BUILD=$(BUILD)/fuzz CC=clang CFLAGS='-O1 -g1' \
	    CPPFLAGS=-D__SANITIZE_ADDRESS__ \
	    SANITIZE='-fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all'
	@tools/dev/fuzz/run $(BUILD) $(SECONDS) $(ONLY)

$(BUILD)/fuzzer: $(call objects,tools/dev/fuzz/fuzzer.c) $(FUZZ_OBJECTS) $(LIBRARY)
	$(LINK) -fsanitize=fuzzer -o $@ $^ $(LIBS)

# The tests replay the kept cases. The library is named again, to follow these objects.
$(BUILD)/tests: $(FUZZ_OBJECTS)
$(BUILD)/tests: LIBS := $(LIBRARY) $(LIBS)
