BENCH_TWINS := $(patsubst tools/bench/kernels/%.c,$(BUILD)/bench/%,$(wildcard tools/bench/kernels/*.c))

.PHONY: bench
bench: ## time the engines beside Lua, LuaJIT and C; ONLY='speed costs' picks sections
	@tools/deps bench
	@$(MAKE) -s -j$(JOBS) all $(BENCH_TWINS) $(BUILD)/bench/peak
	@python3 -B tools/bench/run.py --build $(BUILD) $(ONLY)

$(BUILD)/bench/%: tools/bench/kernels/%.c tools/bench/kernels/twin.h
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 $(WARNINGS) -o $@ $<

$(BUILD)/bench/peak: tools/bench/peak.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 $(WARNINGS) -o $@ $<
