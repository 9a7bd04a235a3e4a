BENCH_TWINS := $(patsubst tools/dev/bench/kernels/%.c,$(BUILD)/bench/%,$(wildcard tools/dev/bench/kernels/*.c))
BENCH_PEERS := $(patsubst tools/dev/bench/peers/%.c,$(BUILD)/bench/peers/%,$(wildcard tools/dev/bench/peers/*.c))

.PHONY: bench
bench: ## time the engines beside Lua, LuaJIT and C, and proofs beside ABC; ONLY='speed costs' picks sections
	@tools/deps bench
	@$(MAKE) -s -j$(JOBS) all python $(BENCH_TWINS) $(BENCH_PEERS) $(BUILD)/bench/peak
	@python3 -B tools/dev/bench/run.py --build $(BUILD) $(ONLY)

$(BUILD)/bench/%: tools/dev/bench/kernels/%.c tools/dev/bench/kernels/twin.h
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 $(WARNINGS) -o $@ $<

$(BUILD)/bench/peers/%: tools/dev/bench/peers/%.c tools/dev/bench/peers/peer.h
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 -march=native $(WARNINGS) -o $@ $<

$(BUILD)/bench/peak: tools/dev/bench/peak.c
	@mkdir -p $(@D)
	$(CC) $(LANGUAGE) -O2 $(WARNINGS) -o $@ $<
