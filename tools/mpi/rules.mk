MPICC ?= $(firstword $(shell command -v mpicc.mpich mpicc) mpicc)
LINT_INCLUDES += $(patsubst -I%,-isystem%,$(filter -I%,$(shell $(MPICC) -show 2>/dev/null)))

.PHONY: mpi check-mpi
mpi: $(BUILD)/mpi/bin/catcheck ## build build/mpi/bin/catcheck, which shares a check among MPI ranks

$(BUILD)/mpi/bin/catcheck: tools/mpi/cluster.c $(BUILD)/obj/tools/catcheck.o $(CLI) $(LIBRARY)
	@mkdir -p $(@D)
	$(MPICC) $(LANGUAGE) $(CFLAGS) $(SANITIZE) $(WARNINGS) $(LDFLAGS) -pthread -o $@ $^ $(LIBS)

check-mpi: all mpi ## compare two local MPICH ranks with one process
	tests/tools/mpi_test $(BUILD)
