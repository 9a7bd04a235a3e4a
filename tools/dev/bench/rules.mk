BENCH_TWINS := $(patsubst tools/dev/bench/kernels/%.c,$(BUILD)/bench/%,$(wildcard tools/dev/bench/kernels/*.c))

.PHONY: bench
bench: ## time the engines beside Lua, LuaJIT and C, and proofs beside ABC; ONLY='speed costs' picks sections
	@tools/deps bench
	@$(MAKE) -s -j$(JOBS) all python $(BENCH_TWINS) $(BUILD)/bench/peak
	@python3 -B tools/dev/bench/run.py --build $(BUILD) $(ONLY)

$(BUILD)/bench/%: tools/dev/bench/kernels/%.c tools/dev/bench/kernels/twin.h
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 $(WARNINGS) -o $@ $<

$(BUILD)/bench/peak: tools/dev/bench/peak.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 $(WARNINGS) -o $@ $<
