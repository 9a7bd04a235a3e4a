# These bring in the system's host. The rest of the library must need nothing but memory.
HOSTED_SOURCES = api/system/% api/handle/new.c
HOSTLESS_OBJECTS := $(call objects,$(filter-out $(HOSTED_SOURCES),$(LIBRARY_SOURCES))) \
                    $(GENERATED:.c=.o)

.PHONY: check-hostless
check: $(if $(ONLY),,check-hostless)
check-hostless: $(BUILD)/hostless ## show that only api/system uses files, threads or processes
	@tools/dev/hostless/check-symbols $(HOSTLESS_OBJECTS)
	$(BUILD)/hostless

$(BUILD)/hostless: $(call objects,tools/dev/hostless/main.c) $(HOSTLESS_OBJECTS)
	@$(CC) $(CFLAGS) $(SANITIZE) $(LDFLAGS) -o $@ $^ -lm
