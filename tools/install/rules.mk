# GNU's spellings count only on the command line: in the environment they may mean anything.
given = $(filter command,$(origin $(1)))
ifneq ($(call given,prefix),)
PREFIX = $(prefix)
endif
ifneq ($(call given,libdir),)
export LIBDIR = $(libdir)
endif
PREFIX ?= /usr/local
UNHEEDED = $(strip $(foreach name,exec_prefix bindir includedir datarootdir datadir mandir docdir, \
    $(if $(call given,$(name)),$(name))))
VERSION := $(shell sed -n 's/^.define CATVM_VERSION "\(.*\)"/\1/p' api/catvm.h)
# The number changes only if a program that uses <catvm.h> would break.
SONAME := libcatvm.so.0
LINT_INCLUDES += -Iapi

.PHONY: install uninstall dist check-install
all: $(BUILD)/lib/$(SONAME)

$(BUILD)/lib/$(SONAME): $(call objects,$(wildcard api/handle/*.c)) $(LIBRARY) tools/install/exports.map
	$(LINK) -shared -Wl,-soname,$(SONAME) -Wl,--version-script=$(filter %.map,$^) \
	    -o $@ $(filter-out %.map,$^) $(LIBS)

# The paths travel in the environment, where spaces and quotes need no care.
install uninstall: export PREFIX := $(PREFIX)
PLACE = $(if $(UNHEEDED),$(error only prefix, libdir and DESTDIR place the files, not $(UNHEEDED))) \
    tools/install/place $@ $(BUILD) $(VERSION) $(SONAME) $(notdir $(COMMANDS))

install: all ## install under PREFIX (default /usr/local), staged in DESTDIR if that is set
	@$(PLACE)

uninstall: ## remove what install put there
	@$(PLACE)

dist: ## pack the sources as build/catvm-VERSION.tar.gz
	@tools/install/dist $(BUILD) catvm-$(VERSION)

check-install: ## install from a clone and from the tarball, use both, and uninstall
	@timeout 300 tests/tools/install_test $(JOBS)
