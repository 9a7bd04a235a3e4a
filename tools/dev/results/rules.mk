RESULTS = python3 -B tools/dev/results/regenerate.py --build $(BUILD)

.PHONY: results check-results
results: all ## measure afresh the tables, plots and example outputs of the docs
	@$(RESULTS)
	@UPDATE_DOCS=1 $(MAKE) -s check ONLY='docs/*'

check-results: all ## fail if a table or a plot of the docs is stale
	@$(RESULTS) --check
