# Each program under tests/cases/AREA/ becomes a test. A folder's date changes with its files' names.
$(BUILD)/gen/cases.c: $(shell find tests/cases -type d) tests/cases/rules.mk
	@mkdir -p $(@D)
	{ echo '#include "tests/cases/driver.h"'; find tests/cases -type f | sort | \
	    sed -En '/\.(cas|cat|qasm|kmx)$$/{s|^tests/cases/(\w+)/(\w+)\.\w+$$|CASE(case_\1, \2, "&")|;p;}'; } >$@

$(BUILD)/tests: $(BUILD)/gen/cases.o
