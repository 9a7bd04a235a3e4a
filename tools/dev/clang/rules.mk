# CC reaches the tests too, so the native engine compiles with clang.
.PHONY: check-clang
check-clang: all ## run the tests built with clang, and compare the bytes that both builds write
	@$(MAKE) check CC=clang BUILD=$(BUILD)/clang CFLAGS=-O1 CPPFLAGS=-DFEWER_SEEDS
	tests/tools/same_bytes_test $(BUILD)/bin $(BUILD)/clang/bin
