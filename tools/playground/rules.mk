# The playground: the library as WebAssembly, the script of its worker, and the page.
SITE = $(BUILD)/playground
PORT ?= 8000
CONFORMANCE ?=
NPM = cd tools/playground && PLAYGROUND=$(abspath $(SITE)) CATVM_BIN=$(abspath $(BUILD)/bin) npm
NODE_MODULES = tools/playground/node_modules/.package-lock.json

.PHONY: playground site serve check-playground bench-playground
playground: ## install what is missing, and build the browser's playground in build/playground
	@tools/deps playground
	@$(MAKE) -s -j$(JOBS) site

serve: playground ## serve the playground to this machine alone; PORT=8000 picks the port
	@echo "The playground is at http://localhost:$(PORT)/ until you press Ctrl-C"
	@python3 -m http.server --bind 127.0.0.1 --directory $(SITE) $(PORT) >/dev/null

check-playground: playground ## lint the playground, and test it in Chromium; ONLY=engine picks tests
	@tools/deps browser
	@$(MAKE) -s -j$(JOBS) all
	$(NPM) run -s lint
	$(NPM) -s test -- $(ONLY)

bench-playground: playground ## time the playground's runs and steps back in Chromium
	@tools/deps browser
	@$(MAKE) -s -j$(JOBS) all
	@$(NPM) run -s bench

ifneq ($(CONFORMANCE),)
check-playground: export CONFORMANCE_CASES = $(abspath $(CONFORMANCE))/cases.json
endif

site: $(SITE)/catvm.wasm $(SITE)/worker.js $(NODE_MODULES)
	@$(NPM) run -s build -- $(abspath $(SITE))

$(NODE_MODULES): tools/playground/package-lock.json
	$(NPM) ci --no-audit --no-fund

$(SITE)/worker.js: $(wildcard tools/playground/engine/*.ts) $(NODE_MODULES)
	tools/playground/node_modules/.bin/esbuild tools/playground/engine/worker.ts --bundle --minify \
	    --target=es2022 --log-level=warning --outfile=$@

WASM = $(BUILD)/wasm
WASM_SOURCES := $(filter-out api/system/% api/handle/new.c,$(LIBRARY_SOURCES)) \
                tools/playground/engine/host.c
WASM_OBJECTS := $(WASM_SOURCES:%.c=$(WASM)/%.o) $(GENERATED:$(BUILD)/%.c=$(WASM)/%.o)
WASM_EXPORTS = malloc free $(sort $(shell grep -ow 'catvm_[a-z_]*' api/catvm.h))

# WebAssembly's own exceptions carry a longjmp, so no call has to pass through JavaScript.
EMCC = emcc -sSUPPORT_LONGJMP=wasm -mbulk-memory -msign-ext -mnontrapping-fptoint
# Its malloc aligns to 8 bytes, where a 128-bit integer would have 16.
EMCOMPILE = $(EMCC) $(WASM_TUNING) -std=c11 -D_XOPEN_SOURCE=700 -I. -I$(BUILD)/gen \
            -fmax-type-align=8 -MMD -MP

# Only the engines and the checker are worth a longer download.
WASM_TUNING = -Os
$(WASM)/vm/run/%.o $(WASM)/vm/base/%.o $(WASM)/check/%.o: WASM_TUNING = -O2
$(WASM)/vm/run/native/%.o: WASM_TUNING = -Os

# The stack comes first in memory, so that an overflow traps and overwrites nothing. A symbol that
# is undefined becomes an import, and fails to load unless engine/library.ts gives it.
$(SITE)/catvm.wasm: $(WASM_OBJECTS)
	@mkdir -p $(@D)
	$(EMCC) -O1 --no-entry -sWASM_BIGINT -sALLOW_MEMORY_GROWTH -sMAXIMUM_MEMORY=2GB \
	    -sTOTAL_STACK=8MB -Wl,--stack-first -Wl,--strip-all $(WASM_EXPORTS:%=-Wl,--export=%) \
	    -sERROR_ON_UNDEFINED_SYMBOLS=0 -sWARN_ON_UNDEFINED_SYMBOLS=0 -o $@ $^

$(WASM)/%.o: %.c | $(PARSER_HEADERS)
	@mkdir -p $(@D)
	$(EMCOMPILE) $(WARNINGS) -c -o $@ $<

$(WASM)/gen/%.o: $(BUILD)/gen/%.c | $(PARSER_HEADERS)
	@mkdir -p $(@D)
	$(EMCOMPILE) -c -o $@ $<

-include $(WASM_OBJECTS:.o=.d)
